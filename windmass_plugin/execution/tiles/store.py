"""Finished tiles on disk, from which a run resumes and its maps are put together."""

from __future__ import annotations

import contextlib
import os
import re
import zipfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...core.errors import OutputError
from ...core.progress import Progress
from .cutting import Tile

_OURS = re.compile(r"tile-\d+-\d+-[0-9a-f]{20}\.(npz|part)")


class TileStore:
    """The folder of a run's finished tiles, one .npz file for each.

    A file's name holds the fingerprint of all that its values depend on.
    """

    def __init__(
        self, folder: Path, tiles: Sequence[Tile], shape: tuple[int, int], fingerprint: str
    ) -> None:
        self.folder, self.tiles, self._shape = folder, tiles, shape
        self._fingerprint = fingerprint

    def unfinished(self, progress: Progress) -> list[Tile]:
        """Return the tiles that are still to be solved, and delete those of other runs."""
        paths = {self._path(tile) for tile in self.tiles}
        others = [path for path in _our_files(self.folder) if path not in paths]
        if any(self._fingerprint not in path.name for path in others):
            progress.log(
                "The inputs or settings have changed since the interrupted run, so its tiles are "
                "solved anew."
            )
        for path in others:
            path.unlink()
        left = [tile for tile in self.tiles if not _is_whole(self._path(tile), progress)]
        if len(left) < len(self.tiles):
            progress.log(
                f"Resuming: {len(self.tiles) - len(left)} of {len(self.tiles)} tiles are finished."
            )
        return left

    def put(self, tile: Tile, data: bytes) -> None:
        """Save a tile's archive atomically, so that an interruption leaves no partial tile."""
        path = self._path(tile)
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            path.with_suffix(".part").write_bytes(data)
            os.replace(path.with_suffix(".part"), path)
        except OSError as error:
            raise OutputError(
                f"A tile cannot be saved in '{self.folder}': {error.strerror}. Free some space and "
                "run again; the finished tiles are kept."
            ) from error

    def read(self, tile: Tile, name: str) -> np.ndarray:
        with np.load(self._path(tile), allow_pickle=False) as arrays:
            return arrays[name]

    def mosaic(self, name: str) -> np.ndarray:
        """Return the map `name` put together from all tiles, as (rows, columns)."""
        whole = np.full(self._shape, np.nan, dtype=np.float32)
        for tile in self.tiles:
            whole[tile.rows, tile.columns] = self.read(tile, name)
        return whole

    def worst_seam(self, name: str) -> float:
        """Return the largest relative difference between two tiles in a cell that they share.

        It is relative to the cell's value, or to the map's mean if that is larger.
        """
        whole = self.mosaic(name)
        floor = max(float(np.nanmean(whole)), 1e-6)
        own = (whole[tile.rows, tile.columns] for tile in self.tiles)
        return max(
            float(np.nanmax(abs(self.read(tile, name) - kept) / np.maximum(kept, floor)))
            for tile, kept in zip(self.tiles, own)
        )

    def _path(self, tile: Tile) -> Path:
        return self.folder / f"tile-{tile.name}-{self._fingerprint}.npz"


def discard(folder: Path) -> None:
    """Delete the stored tiles, and the folder too unless it holds other files."""
    with contextlib.suppress(OSError):
        for path in _our_files(folder):
            path.unlink()
        folder.rmdir()


def _our_files(folder: Path) -> list[Path]:
    return [path for path in folder.glob("tile-*") if _OURS.fullmatch(path.name)]


def _is_whole(path: Path, progress: Progress) -> bool:
    progress.check()
    try:
        with zipfile.ZipFile(path) as file:
            return file.testzip() is None
    except (OSError, zipfile.BadZipFile):
        return False
