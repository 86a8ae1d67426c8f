"""Replacing a run's output files all together, or not at all."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Callable

from ..core.errors import OutputError
from ..core.formats import FilePath

Stage = Callable[[FilePath], Path]

# Files beside an output that describe its old contents.
_APPENDED = (".aux.xml", ".ovr", ".msk", "-wal", "-shm")
_SHAPEFILE_PARTS = (".qix", ".sbn", ".sbx", ".qpj")


def check_extension(path: FilePath, extensions: Iterable[str]) -> None:
    """Refuse an output whose name ends in none of `extensions`, which have no dot."""
    if Path(path).suffix.lower()[1:] not in extensions:
        endings = " or ".join(f".{extension}" for extension in extensions)
        raise OutputError(f"The output '{Path(path).name}' must end in {endings}. Rename it.")


def check_targets(targets: Iterable[FilePath], inputs: Iterable[FilePath]) -> None:
    """Refuse, before any work, outputs that cannot be written or would replace an input."""
    sources = [Path(source) for source in inputs if os.path.exists(source)]
    seen = set()
    for path in (Path(target).resolve() for target in targets):
        if path.exists() and any(path.samefile(source) for source in sources):
            raise OutputError(f"The output '{path}' is also an input. Choose another file.")
        if os.path.normcase(path) in seen:
            raise OutputError(f"Two outputs go to '{path}'. Give each its own file.")
        seen.add(os.path.normcase(path))
        folder = next(parent for parent in path.parents if parent.exists())
        writable = os.access(folder, os.W_OK) and (not path.exists() or os.access(path, os.W_OK))
        if path.is_dir() or not folder.is_dir() or not writable:
            raise OutputError(f"'{path}' cannot be written. Choose a file in a writable folder.")


@contextmanager
def staged() -> Iterator[Stage]:
    """Yield a function that gives the temporary path to write in place of a target.

    The files replace their targets only if the block succeeds.
    """
    folders: dict[Path, Path] = {}

    def stage(target: FilePath) -> Path:
        path = Path(target).resolve()
        path.parent.mkdir(parents=True, exist_ok=True)
        # Beside the target, since a rename is atomic only within one file system.
        folders[path] = Path(tempfile.mkdtemp(prefix=".windmass-", dir=path.parent))
        return folders[path] / path.name

    try:
        yield stage
        _move_in(folders)
    except OSError as error:
        raise OutputError(
            f"'{error.filename or 'An output'}' cannot be written: {error.strerror}. Free some "
            "space, remove the file from the project if it is open there, or choose another."
        ) from error
    finally:
        for folder in folders.values():
            shutil.rmtree(folder, ignore_errors=True)


def _move_in(folders: dict[Path, Path]) -> None:
    """Move each folder's files to their target, and put the old ones back if a move fails."""
    moves = []
    for target, folder in folders.items():
        written = list(folder.iterdir())
        outdated = {target.with_name(file.name) for file in written}
        outdated.update(target.with_name(target.name + ending) for ending in _APPENDED)
        if target.suffix.lower() == ".shp":
            outdated.update(target.with_suffix(ending) for ending in _SHAPEFILE_PARTS)
        moves += [(old, folder / f"{old.name}.old") for old in sorted(outdated) if old.is_file()]
        moves += [(file, target.with_name(file.name)) for file in written]
    done = []
    try:
        for source, destination in moves:
            os.replace(source, destination)
            done.append((source, destination))
    except BaseException:
        for source, destination in reversed(done):
            os.replace(destination, source)
        raise
