"""What a folder holds, and Windows' rule for open files on Linux."""

import errno
import os
from contextlib import suppress
from pathlib import Path


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def open_files():
    """The files that this process really has open, by whatever library."""
    paths = set()
    for descriptor in os.listdir("/proc/self/fd"):
        with suppress(OSError):
            paths.add(Path(os.readlink(f"/proc/self/fd/{descriptor}")))
    return paths


def follow_windows_rule(monkeypatch):
    """Refuse to rename, replace or delete an open file, or to rename a folder that holds one."""

    def guarded(function):
        def call(*paths, **options):
            folder = f"/proc/self/fd/{options['dir_fd']}" if options.get("dir_fd") else ""
            for path in (Path(folder, os.fsdecode(path)).resolve() for path in paths):
                if any(path == file or path in file.parents for file in open_files()):
                    raise PermissionError(errno.EACCES, "It is in use", str(paths[0]))
            return function(*paths, **options)

        return call

    for name in ("rename", "replace", "unlink", "remove"):
        monkeypatch.setattr(os, name, guarded(getattr(os, name)))
