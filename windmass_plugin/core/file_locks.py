"""Files that a process has open: locks that end with their process, and Windows' rule."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import BinaryIO, Callable

# A virus scanner, or a map that is being drawn, lets go of a file within moments.
_PAUSES_S = (0.02, 0.05, 0.1, 0.2, 0.5, 1.0, 1.0)
_SHARING_VIOLATION = 32  # Windows' code for a file that is in use


def try_lock(file: BinaryIO) -> bool:
    """Lock an open file until it is closed or its process dies; return whether that worked.

    It fails if the file is locked through any other handle, or its file system has no locks.
    """
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        return False
    return True


def move(source: Path, destination: Path) -> None:
    """Rename a file or folder, and wait a little if it is open, which Windows does not allow."""
    _patiently(lambda: os.replace(source, destination), _PAUSES_S)


def is_held_open(path: Path) -> bool:
    """Return whether a program keeps this file from being replaced. The file is not changed."""
    try:
        _patiently(lambda: os.rename(path, path), _PAUSES_S[:4])
    except PermissionError as error:
        return getattr(error, "winerror", _SHARING_VIOLATION) == _SHARING_VIOLATION
    except OSError:
        return False
    return False


def _patiently(rename: Callable[[], None], pauses: Sequence[float]) -> None:
    for pause in pauses:
        try:
            return rename()
        except PermissionError:
            time.sleep(pause)
    return rename()
