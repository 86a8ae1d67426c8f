"""What every tiled run does: cut the tiles, solve those that are missing, and check the seams."""

from __future__ import annotations

import threading
from typing import Callable

from ...core.geometry.crs import as_wkt
from ...core.parallel import map_each_cancellable
from ...core.progress import Progress
from ...core.settings import Settings
from ...flow.levels.pixels import Pixels
from ...flow.site import Site
from ...flow.solvers.selection import log_grid
from ...reading.terrain.dem import Terrain
from ..series.summary import MapKey
from .cutting import Tile, cut_tiles
from .executor import TileExecutor
from .fingerprint import fingerprint
from .packing import archive
from .parts import Part, window_of
from .store import TileStore
from .tasks import TileTask

_VISIBLE_SEAM = 0.03


class TiledRun:
    """A map's tiles and their store, which resumes an interrupted run with the same inputs."""

    def __init__(
        self,
        terrain: Terrain,
        site: Site,
        settings: Settings,
        executor: TileExecutor,
        inputs: object,
        progress: Progress,
    ) -> None:
        """`inputs` is whatever else the tiles' values depend on."""
        self._terrain, self._site, self._settings = terrain, site, settings
        self._tiling = tiling = executor.tiling
        self._cluster, layout = executor.cluster, terrain.layout
        self.tiles = cut_tiles(terrain, tiling, progress)
        log_grid(site, settings, progress)
        progress.log(
            f"That passes the memory budget. It is solved at cells of "
            f"{tiling.coarsening * layout.lattice.cell:.0f} m, and then in {len(self.tiles)} tiles "
            f"that overlap by {tiling.overlap} cells. Finished tiles wait in '{executor.folder}'."
        )
        if tiling.lacks_overlap:
            progress.warn(
                "So small an α, or so much smoothing, reaches further than these tiles overlap. "
                "Speeds may be several per cent off, and more where it is calm. Raise MEMORY."
            )
        where = as_wkt(layout.frame.map_crs), layout.geotransform, terrain.mapped
        key = fingerprint(site, settings, tiling, where, inputs)
        self.store = TileStore(executor.folder, self.tiles, layout.shape, key)
        self._unfinished = self.store.unfinished(progress)

    def solve(self, task_for: Callable[[Tile, Part, Pixels], TileTask], progress: Progress) -> None:
        """Run and store the task of each unfinished tile, then report on the seams."""
        lock = threading.Lock()

        def task(tile: Tile) -> TileTask:
            with lock:  # GDAL's objects serve one thread at a time
                pixels = tile.pixels(self._terrain, self._settings.north, Progress())
                return task_for(tile, window_of(self._site, self._settings, tile.window), pixels)

        def solve_locally(tile: Tile, quiet: Progress) -> None:
            self.store.put(tile, archive(task(tile)(quiet)))

        progress = progress.part(1 - len(self._unfinished) / len(self.tiles), 1)
        if self._cluster:
            self._cluster.run(self._unfinished, task, self.store.put, progress)
        else:
            map_each_cancellable(self._unfinished, solve_locally, progress, self._tiling.at_once)
        self._report_seams(progress)

    def _report_seams(self, progress: Progress) -> None:
        worst = 0.0
        for level in range(len(self._settings.levels)):
            progress.check()
            worst = max(worst, self.store.worst_seam(str(MapKey("speed", level))))
        message = f"Where tiles meet, their speeds differ by at most {worst:.1%}."
        if worst > _VISIBLE_SEAM:
            progress.warn(f"{message} Raise MEMORY, bring α closer to 1, or use larger cells.")
        else:
            progress.log(message)
