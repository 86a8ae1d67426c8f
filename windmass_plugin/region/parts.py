"""A region's scene, cut to a window or made coarse."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Callable, NamedTuple

import numpy as np
from scipy.ndimage import map_coordinates, uniform_filter

from ..choices import Boundary
from ..effects.shelter import REACH_M
from ..effects.steepness import Relief
from ..scene import Scene
from ..settings import Settings
from ..support.progress import Progress
from ..surface.surface import Surface
from ..terrain.grid import Grid
from ..terrain.lattice import Lattice


class Window(NamedTuple):
    """Rows from `south` up to `north`, and columns from `west` up to `east`."""

    south: int
    north: int
    west: int
    east: int

    @classmethod
    def round(cls, places: np.ndarray, lattice: Lattice) -> Window:
        i, j = lattice.indices(places)
        edges = (j.min(), j.max() + 2, i.min(), i.max() + 2)
        return cls(*map(math.floor, edges)).widened(0, lattice)

    def widened(self, cells: int, lattice: Lattice) -> Window:
        south, north, west, east = self
        return Window(
            max(south - cells, 0),
            min(north + cells, lattice.ny),
            max(west - cells, 0),
            min(east + cells, lattice.nx),
        )

    def holds(self, places: np.ndarray, lattice: Lattice) -> np.ndarray:
        j, i = np.divmod(lattice.nearest(places), lattice.nx)
        return (self.south <= j) & (j < self.north) & (self.west <= i) & (i < self.east)

    @property
    def shape(self) -> tuple[int, int]:
        return self.north - self.south, self.east - self.west

    def of_plan(self, values: np.ndarray) -> np.ndarray:
        return np.ascontiguousarray(values[self.south : self.north, self.west : self.east])

    def of_grid(self, grid: Grid) -> Grid:
        whole, (ny, nx) = grid.lattice, self.shape
        corner = whole.west + self.west * whole.cell, whole.south + self.south * whole.cell
        return replace(
            grid, lattice=Lattice(*corner, whole.cell, nx, ny), ground=self.of_plan(grid.ground)
        )


@dataclass(frozen=True, eq=False)
class Part:
    scene: Scene
    settings: Settings  # a side where the region goes on counts as open
    around: Grid | None = None  # the ground that can shelter it


def window_of(scene: Scene, settings: Settings, window: Window) -> Part:
    lattice = scene.grid.lattice
    inner = {
        Boundary.SOUTH: window.south > 0,
        Boundary.NORTH: window.north < lattice.ny,
        Boundary.WEST: window.west > 0,
        Boundary.EAST: window.east < lattice.nx,
    }
    opened = (*settings.open_boundaries, *filter(inner.get, inner))
    around = window.widened(math.ceil(REACH_M / lattice.cell), lattice)
    return Part(
        _on(window.of_grid(scene.grid), scene, window.of_plan),
        replace(settings, open_boundaries=opened),
        around.of_grid(scene.grid) if scene.relief else None,
    )


def coarsened(scene: Scene, settings: Settings, factor: float, progress: Progress) -> Part:
    """Its outermost columns stand for the region's, though their distance may be a little off."""
    fine = scene.grid.lattice
    ny, nx = (max(round((count - 1) / factor), 3) + 1 for count in (fine.ny, fine.nx))
    cell = fine.cell * math.sqrt((fine.nx - 1) * (fine.ny - 1) / ((nx - 1) * (ny - 1)))
    corner = fine.centre - complex(nx, ny) * cell / 2
    at = np.meshgrid(
        np.linspace(0, fine.ny - 1, ny), np.linspace(0, fine.nx - 1, nx), indexing="ij"
    )

    def averaged(values: np.ndarray) -> np.ndarray:
        progress.check()
        smooth = uniform_filter(values, 2 * round(factor / 2) + 1, mode="nearest")
        return map_coordinates(smooth, at, order=1, mode="nearest")

    lattice = Lattice(corner.real, corner.imag, cell, nx, ny)
    grid = replace(scene.grid, lattice=lattice, ground=averaged(scene.grid.ground))
    passes = round(settings.horizontal_smoothing / factor**2)
    return Part(_on(grid, scene, averaged), replace(settings, horizontal_smoothing=passes))


def _on(grid: Grid, scene: Scene, moved: Callable[[np.ndarray], np.ndarray]) -> Scene:
    """`moved` brings values in plan from the scene's grid to `grid`."""

    def own(values: np.ndarray) -> np.ndarray:
        return moved(values.reshape(scene.grid.ground.shape)).ravel()

    surface, footing, background = scene.surface, scene.footing, scene.background
    # The surface under every sensor follows that of the part's own columns.
    under = np.maximum(footing.columns, 0).ravel()
    appended = grid.lattice.size + np.arange(under.size).reshape(footing.columns.shape)
    means = surface.mean_roughness, surface.mean_displacement
    part = Surface.uniform(grid.lattice.size + under.size, *means)
    if not surface.is_uniform:
        roughness, displacement = (
            np.append(own(each), each[under]) for each in (surface.roughness, surface.displacement)
        )
        part = Surface(roughness, displacement, means)
    return replace(
        scene,
        grid=grid,
        surface=part,
        footing=footing._replace(columns=np.where(footing.columns < 0, footing.columns, appended)),
        background=background and replace(background, winds=own(background.winds)),
        relief=scene.relief and Relief(*map(own, scene.relief)),
    )
