"""The hidden folder in which a run's files wait beside their targets, and what a kill leaves."""

from __future__ import annotations

import itertools
import json
import os
import platform
import re
import shutil
import time
import uuid
from collections.abc import Iterable
from contextlib import closing, suppress
from pathlib import Path

from ..core.file_locks import move, try_lock

_NAME = re.compile(r"\.windmass-\w{8}")
# Another computer's lock may not show on a shared drive, but no run writes its files for a day.
_ABANDONED_AFTER_S = 24 * 3600


class StagingFolder:
    """One run's `new` files for one folder of targets, and the earlier files that they replace.

    The run locks it for as long as it lives. While files are being swapped it holds a list of the
    new ones, so that this run or a later one can undo the swap.
    """

    def __init__(self, path: Path) -> None:
        self.path, self.new = path, path / "new"
        self._earlier, self._swap_list = path / "earlier", path / "swap.json"
        self._lock = (path / "lock").open("ab")
        self.is_locked = try_lock(self._lock)
        # Without the lock, only the run that made the folder knows that it is not in use.
        self._may_delete = self.is_locked

    @classmethod
    def create(cls, parent: Path) -> StagingFolder:
        """Make a folder in `parent`, since a rename is atomic only within one file system."""
        # Not mkdtemp: on Windows, files keep its owner-only permissions after they are moved out.
        path = parent / f".windmass-{uuid.uuid4().hex[:8]}"
        path.mkdir(parents=True)
        folder = cls(path)
        folder._may_delete = True
        folder.new.mkdir()
        if folder.is_locked:
            # Written after locking, so that nobody takes a folder that is being made for dead.
            (path / "computer").write_bytes(platform.node().encode())
        return folder

    def move_earlier_aside(self, outdated: Iterable[Path]) -> None:
        """Begin the swap: take away the namesakes of the new files, and the `outdated` ones."""
        stamps = {file.name: _stamp(file) for file in self.new.iterdir()}
        self._earlier.mkdir()
        with self._swap_list.open("w", encoding="utf-8") as file:
            json.dump(stamps, file)
            file.flush()
            os.fsync(file.fileno())
        for path in sorted({*outdated, *map(self._target, stamps)}):
            if path.is_file():
                move(path, self._earlier / path.name)

    def move_new_in(self) -> None:
        for file in sorted(self.new.iterdir()):
            move(file, self._target(file.name))

    def end_swap(self) -> None:
        self._swap_list.unlink(missing_ok=True)

    def undo_swap(self) -> Path | None:
        """Put the earlier files back, if a swap is unfinished, and return the folder they are in.

        If other files have taken their names meanwhile, they go to a new folder beside those.
        """
        if not self._swap_list.exists():
            return None
        moved_in, earlier = self._moved_in(), sorted(self._earlier.glob("*"))
        targets = [self._target(file.name) for file in earlier]
        folder = self.path.parent
        if any(target.exists() and target not in moved_in for target in targets):
            folder = self._make_visible(self._earlier, "WindMass earlier outputs")
        else:
            self.new.mkdir(exist_ok=True)
            for path in moved_in:
                move(path, self.new / path.name)
            for file, target in zip(earlier, targets):
                move(file, target)
        self.end_swap()
        return folder if earlier else None

    def keep_new(self) -> Path:
        """Move the new files to a folder of their own beside the targets, and return it."""
        return self._make_visible(self.new, "WindMass result")

    def close(self) -> None:
        """Unlock the folder, and delete it unless an unfinished swap has earlier files in it."""
        self._lock.close()
        if self._may_delete and not self._swap_list.exists():
            shutil.rmtree(self.path, ignore_errors=True)

    def _target(self, name: str) -> Path:
        return self.path.with_name(name)

    def _moved_in(self) -> list[Path]:
        """The new files that stand at their targets, unchanged since."""
        try:
            stamps = json.loads(self._swap_list.read_text(encoding="utf-8"))
        except ValueError:
            # The run died while it wrote the list, so before it moved anything.
            return []
        gone = (self._target(name) for name in stamps if not (self.new / name).exists())
        return [path for path in gone if path.is_file() and _stamp(path) == stamps[path.name]]

    def _make_visible(self, folder: Path, title: str) -> Path:
        names = (self._target(f"{title} {number}") for number in itertools.count(1))
        visible = next(path for path in names if not path.exists())
        try:
            move(folder, visible)
        except PermissionError:
            # Windows does not rename a folder in which a file is open, but lets that be read.
            shutil.copytree(folder, visible)
        return visible


def clear_dead_runs(parent: Path) -> set[Path]:
    """Delete the staging folders that killed runs left in `parent`, after undoing their swaps.

    Return the folders to which earlier outputs were put back.
    """
    restored = set()
    for path in sorted(parent.glob(".windmass-*")):
        # What cannot be cleared now stays for a later run.
        with suppress(OSError):
            if _may_be_dead(path):
                with closing(StagingFolder(path)) as folder:
                    restored.add(folder.undo_swap() if folder.is_locked else None)
    return {folder for folder in restored if folder}


def _may_be_dead(path: Path) -> bool:
    """Return whether a free lock on this folder would prove that its run is over."""
    # Versions up to 0.2 moved earlier outputs aside as NAME.old, with no list to undo that by.
    if not _NAME.fullmatch(path.name) or path.is_symlink() or any(path.glob("*.old")):
        return False
    with suppress(FileNotFoundError):
        if (path / "computer").read_bytes() == platform.node().encode():
            return True
    written = max(each.stat().st_mtime for each in (path, *path.rglob("*")))
    return time.time() - written > _ABANDONED_AFTER_S


def _stamp(path: Path) -> list[int]:
    """What tells a file from another of its name, and survives a rename."""
    status = path.stat()
    return [status.st_size, status.st_mtime_ns]
