"""Replacing a run's output files all together, or not at all."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Callable

from ..core.errors import OutputError
from ..core.file_locks import is_held_open
from ..core.formats import FilePath
from .staging_folder import StagingFolder
from .style_files import stale_styles

Stage = Callable[[FilePath], Path]

# Files beside an output that describe its old contents.
_APPENDED = (".aux.xml", ".ovr", ".msk", "-wal", "-shm")
_SHAPEFILE_PARTS = (".dbf", ".shx", ".qix", ".sbn", ".sbx", ".qpj")


class FileHolder:
    """A calling program that may have earlier outputs open. This one has none."""

    def will_release(self, target: Path) -> bool:
        """Return whether it has this file open, and closes it in `released`."""
        return False

    @contextmanager
    def released(self, targets: Sequence[Path]) -> Iterator[None]:
        """Close these files for as long as the block takes to replace them."""
        yield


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


def check_replaceable(targets: Iterable[FilePath], holder: FileHolder) -> None:
    """Refuse, before any work, outputs that are open in a program which will not let go of them."""
    for target in (Path(target).resolve() for target in targets):
        if not holder.will_release(target):
            for path in (target, *_companions(target)):
                if path.is_file() and is_held_open(path):
                    raise OutputError(
                        f"'{path}' is open in another program, so it cannot be replaced. Close it "
                        "there, or choose another file."
                    )


@contextmanager
def staged(holder: FileHolder | None = None) -> Iterator[Stage]:
    """Yield a function that gives the temporary path to write in place of a target.

    The files replace their targets only if the block succeeds.
    """
    folders: dict[Path, StagingFolder] = {}
    targets: list[Path] = []

    def stage(target: FilePath) -> Path:
        path = Path(target).resolve()
        targets.append(path)
        if path.parent not in folders:
            folders[path.parent] = StagingFolder.create(path.parent)
        return folders[path.parent].new / path.name

    try:
        yield stage
        with (holder or FileHolder()).released(targets):
            _swap(folders, targets)
    except OSError as error:
        raise OutputError(
            f"'{error.filename or 'An output'}' cannot be written: {error.strerror}. Free some "
            "space, or choose another folder."
        ) from error
    finally:
        for folder in folders.values():
            folder.close()


def _companions(target: Path) -> list[Path]:
    """The files beside a target that belong to its old contents."""
    parts = _SHAPEFILE_PARTS if target.suffix.lower() == ".shp" else ()
    appended = (Path(f"{target}{ending}") for ending in _APPENDED)
    return [*appended, *map(target.with_suffix, parts), *stale_styles(target)]


def _swap(folders: dict[Path, StagingFolder], targets: Sequence[Path]) -> None:
    """Replace the targets. If that fails, put them back, and keep the new files beside them."""
    try:
        for parent, folder in folders.items():
            folder.move_earlier_aside(
                path for each in targets if each.parent == parent for path in _companions(each)
            )
        for folder in folders.values():
            folder.move_new_in()
    except BaseException as error:
        earlier = "The earlier outputs are unchanged."
        for folder in folders.values():
            try:
                folder.undo_swap()
            except OSError:
                earlier = f"Earlier outputs wait in '{folder.path}'; the next run puts them back."
        if not isinstance(error, OSError):
            raise
        kept = " and ".join(f"'{folder.keep_new()}'" for folder in folders.values())
        raise OutputError(
            f"'{Path(error.filename or 'An output').name}' cannot be replaced: {error.strerror}. "
            f"The result is saved in {kept} instead. {earlier} Use the result from there, or "
            "close the file in the program that has it open, and move the new files over the old."
        ) from error
    for folder in folders.values():
        folder.end_swap()
