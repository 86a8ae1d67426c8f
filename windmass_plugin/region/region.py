"""What every tiled run does: cut the tiles, solve those that are missing, and check the seams."""

from __future__ import annotations

import threading
from typing import Callable

from ..adjustment.setup import Setup
from ..levels.pixels import Pixels
from ..quantities import VERSION
from ..resource.summary import MapKey
from ..settings import Settings
from ..support.parallel import map_each_cancellable
from ..support.progress import Progress
from ..terrain.crs import as_wkt
from ..terrain.dem import Terrain
from .jobs import Job
from .packing import archive
from .parts import Part, window_of
from .store import TileStore
from .tiles import Tile, cut_tiles
from .workplace import Workplace

_VISIBLE_SEAM = 0.03


class Region:
    def __init__(
        self,
        terrain: Terrain,
        setup: Setup,
        settings: Settings,
        place: Workplace,
        inputs: object,
        progress: Progress,
    ) -> None:
        """`inputs` is whatever else the tiles' values depend on."""
        self._terrain, self._scene, self._settings = terrain, setup.scene, settings
        self._tiling = tiling = place.tiling
        self._cluster, layout = place.cluster, terrain.layout
        self.tiles = cut_tiles(terrain, tiling, progress)
        progress.log(setup.described())
        progress.log(
            f"That passes the memory budget. It is solved at cells of "
            f"{tiling.coarsening * layout.lattice.cell:.0f} m, and then in {len(self.tiles)} tiles "
            f"that overlap by {tiling.overlap} cells. Finished tiles wait in '{place.folder}'."
        )
        if tiling.is_cramped:
            progress.warn(
                "So small an α, or so much smoothing, reaches further than these tiles overlap. "
                "Speeds may be several per cent off, and more where it is calm. Raise MEMORY."
            )
        where = as_wkt(layout.frame.map_crs), layout.geotransform, terrain.mapped
        everything = VERSION, setup.scene, settings, tiling, where, inputs
        self.store = TileStore(place.folder, self.tiles, layout.shape, everything)
        self._unfinished = self.store.unfinished(progress)

    def solve(self, job_for: Callable[[Tile, Part, Pixels], Job], progress: Progress) -> None:
        alone = threading.Lock()

        def job(tile: Tile) -> Job:
            with alone:  # GDAL's objects serve one thread at a time
                pixels = tile.pixels(self._terrain, self._settings.north, Progress())
                return job_for(tile, window_of(self._scene, self._settings, tile.window), pixels)

        def here(tile: Tile, quiet: Progress) -> None:
            self.store.put(tile, archive(job(tile)(quiet)))

        progress = progress.part(1 - len(self._unfinished) / len(self.tiles), 1)
        if self._cluster:
            self._cluster.run(self._unfinished, job, self.store.put, progress)
        else:
            map_each_cancellable(self._unfinished, here, progress, self._tiling.at_once)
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
