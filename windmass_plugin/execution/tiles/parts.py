"""A region's site, cut to a window or made coarse."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Callable, NamedTuple

import numpy as np
from scipy.ndimage import map_coordinates, uniform_filter

from ...core.choices import Boundary
from ...core.geometry.grid import Grid
from ...core.geometry.lattice import Lattice
from ...core.progress import Progress
from ...core.settings import Settings
from ...flow.effects.shelter import REACH_M
from ...flow.relief import Relief
from ...flow.site import Site
from ...reading.surface.surface import RIM_CELLS, Surface, SurfaceMap


class Window(NamedTuple):
    """A rectangle of the grid's cells, as indices. `north` and `east` are exclusive."""

    south: int
    north: int
    west: int
    east: int

    @classmethod
    def round(cls, places: np.ndarray, lattice: Lattice) -> Window:
        """Return the smallest window that holds the cells around all `places` (x + iy)."""
        i, j = lattice.indices(places)
        edges = (j.min(), j.max() + 2, i.min(), i.max() + 2)
        return cls(*map(math.floor, edges)).widened(0, lattice)

    def widened(self, cells: int, lattice: Lattice) -> Window:
        """Return the window with `cells` more on each side, clipped to the lattice."""
        south, north, west, east = self
        return Window(
            max(south - cells, 0),
            min(north + cells, lattice.ny),
            max(west - cells, 0),
            min(east + cells, lattice.nx),
        )

    def holds(self, places: np.ndarray, lattice: Lattice) -> np.ndarray:
        """Return a mask of the `places` whose nearest column lies in the window."""
        j, i = np.divmod(lattice.nearest(places), lattice.nx)
        return (self.south <= j) & (j < self.north) & (self.west <= i) & (i < self.east)

    @property
    def shape(self) -> tuple[int, int]:
        return self.north - self.south, self.east - self.west

    def of_array(self, values: np.ndarray) -> np.ndarray:
        """Return the window's part of a (ny, nx) array."""
        return np.ascontiguousarray(values[self.south : self.north, self.west : self.east])

    def of_lattice(self, whole: Lattice) -> Lattice:
        """Return the window's part of a lattice."""
        corner = whole.west + self.west * whole.cell, whole.south + self.south * whole.cell
        return Lattice(*corner, whole.cell, *self.shape[::-1])

    def of_grid(self, grid: Grid) -> Grid:
        """Return the window's part of a grid."""
        return replace(
            grid, lattice=self.of_lattice(grid.lattice), ground=self.of_array(grid.ground)
        )


@dataclass(frozen=True, eq=False)
class Part:
    """A window or a coarse copy of a region's site, with the settings to solve it with."""

    site: Site
    settings: Settings  # a side where the region goes on counts as open
    around: Grid | None = None  # the ground that can shelter it


def window_of(site: Site, settings: Settings, window: Window) -> Part:
    """Return the part of `site` that lies in `window`."""
    lattice = site.grid.lattice
    inner = {
        Boundary.SOUTH: window.south > 0,
        Boundary.NORTH: window.north < lattice.ny,
        Boundary.WEST: window.west > 0,
        Boundary.EAST: window.east < lattice.nx,
    }
    opened = (*settings.open_boundaries, *filter(inner.get, inner))
    around = window.widened(math.ceil(REACH_M / lattice.cell), lattice)
    return Part(
        _on(window.of_grid(site.grid), site, window.of_array),
        replace(settings, open_boundaries=opened),
        around.of_grid(site.grid) if site.relief else None,
    )


def coarsened(site: Site, settings: Settings, factor: float, progress: Progress) -> Part:
    """Return the whole site on cells that are about `factor` times as large.

    Its outermost columns stand for the region's, though their distance may be a little off.
    """
    fine = site.grid.lattice
    ny, nx = (max(round((count - 1) / factor), 3) + 1 for count in (fine.ny, fine.nx))
    cell = fine.cell * math.sqrt((fine.nx - 1) * (fine.ny - 1) / ((nx - 1) * (ny - 1)))
    corner = fine.centre - complex(nx, ny) * cell / 2
    at = np.meshgrid(
        np.linspace(0, fine.ny - 1, ny), np.linspace(0, fine.nx - 1, nx), indexing="ij"
    )

    def averaged(values: np.ndarray) -> np.ndarray:
        if np.iscomplexobj(values):  # scipy filters complex numbers from 1.6 only
            return averaged(values.real) + 1j * averaged(values.imag)
        progress.check()
        smooth = uniform_filter(values, 2 * round(factor / 2) + 1, mode="nearest")
        return map_coordinates(smooth, at, order=1, mode="nearest")

    lattice = Lattice(corner.real, corner.imag, cell, nx, ny)
    grid = replace(site.grid, lattice=lattice, ground=averaged(site.grid.ground))
    passes = round(settings.horizontal_smoothing / factor**2)
    return Part(_on(grid, site, averaged), replace(settings, horizontal_smoothing=passes))


def _on(grid: Grid, site: Site, moved: Callable[[np.ndarray], np.ndarray]) -> Site:
    """Return the site on `grid`. `moved` brings (ny, nx) values there from the site's grid."""

    def own(values: np.ndarray) -> np.ndarray:
        return moved(values.reshape(site.grid.ground.shape)).ravel()

    surface, sensor_ground, background = site.surface, site.sensor_ground, site.background
    # Sensors may lie outside the part, so the surface under them is appended after its columns.
    under = np.maximum(sensor_ground.columns, 0).ravel()
    appended = grid.lattice.size + np.arange(under.size).reshape(sensor_ground.columns.shape)
    means = surface.mean_roughness, surface.mean_displacement
    part = Surface.uniform(grid.lattice.size + under.size, *means)
    if not surface.is_uniform:
        roughness, displacement = (
            np.append(own(each), each[under]) for each in (surface.roughness, surface.displacement)
        )
        part = Surface(roughness, displacement, means)
    part = replace(
        part, surroundings=[_cropped(each, grid.lattice) for each in surface.surroundings]
    )
    return replace(
        site,
        grid=grid,
        surface=part,
        sensor_ground=sensor_ground._replace(
            columns=np.where(sensor_ground.columns < 0, sensor_ground.columns, appended)
        ),
        background=background and replace(background, winds=own(background.winds)),
        fetch=None,
        relief=site.relief and Relief(*map(own, site.relief)),
    )


def _cropped(surface: SurfaceMap, lattice: Lattice) -> SurfaceMap:
    """Return the part of a surface's map that the columns of `lattice` can see."""
    corners = lattice.places(np.array([0, lattice.size - 1]))
    window = Window.round(corners, surface.lattice).widened(RIM_CELLS, surface.lattice)
    return SurfaceMap(window.of_lattice(surface.lattice), *map(window.of_array, surface[1:]))
