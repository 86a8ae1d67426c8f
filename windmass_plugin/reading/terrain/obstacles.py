"""The open air of a plan-view flow: the grid, less polygons and the terrain above a height."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from osgeo import gdal, ogr, osr

from ...core.errors import InputError
from ...core.gdal_calls import gdal_failures, scratch_layers
from ...core.geometry.grid import Grid
from ...core.geometry.layout import Layout
from ...core.geometry.rings import within
from ...core.progress import Progress, listed
from ...core.settings import Settings
from ..rasters.raster import in_memory
from ..stations.network import Network
from .dem import Terrain

# In cells: outlines are smoothed, and slits and specks dropped, below these sizes.
_POLYGON_DETAIL, _CONTOUR_DETAIL = 0.01, 0.1
_MAX_VERTICES = 200_000


def with_obstacles(
    terrain: Terrain,
    network: Network,
    polygons: Sequence[str],
    settings: Settings,
    progress: Progress,
) -> tuple[Terrain, Network, list[np.ndarray]]:
    """Return the terrain with obstacles as holes, the network, and the open air's outlines.

    `polygons` are WKT in the map's CRS. Sensors within an obstacle no longer count as inside.
    """
    is_given = bool(polygons) or settings.obstacle_height is not None
    if not settings.solver.is_plan_view:
        if is_given:
            progress.warn("Obstacles are used only by the 2-D solvers. Set SOLVER to one of them.")
        return terrain, network, []
    if not is_given:
        progress.warn(
            "A 2-D solver feels no hills, only obstacles, and none are given. Set OBSTACLES or "
            "OBSTACLE_HEIGHT, or choose a 3-D solver."
        )
    with gdal_failures(InputError, "The obstacles cannot be combined. Repair their geometries."):
        outlines = _open_air(terrain.layout, terrain.grid, polygons, settings, progress)
    if sum(map(len, outlines)) > _MAX_VERTICES:
        raise InputError("The obstacles have too many corners. Simplify them, or use larger cells.")
    lattice = terrain.grid.lattice

    def is_open(places: np.ndarray) -> np.ndarray:
        # The outermost columns lie on the outline itself.
        x = np.clip(places.real, lattice.x[0] + 1e-3, lattice.x[-1] - 1e-3)
        return within(
            outlines, x + 1j * np.clip(places.imag, lattice.y[0] + 1e-3, lattice.y[-1] - 1e-3)
        )

    mapped = terrain.mapped & is_open(terrain.layout.pixel_places())
    if not mapped.any():
        raise InputError("The obstacles cover the whole map. Raise OBSTACLE_HEIGHT, or check them.")
    if is_given and mapped.sum() == terrain.mapped.sum():
        progress.warn(
            "No obstacle covers a cell's centre, so the map shows none. "
            "Those within it still turn the wind; use smaller cells to see them."
        )
    buried = network.inside & ~is_open(network.places)
    if buried.any():
        names = dict.fromkeys(name for name, under in zip(network.names, buried) if under)
        progress.warn(f"Within obstacles, and so used for the interpolation only: {listed(names)}.")
    return (
        replace(terrain, mapped=mapped),
        replace(network, inside=network.inside & ~buried),
        outlines,
    )


def _open_air(
    layout: Layout, grid: Grid, polygons: Sequence[str], settings: Settings, progress: Progress
) -> list[np.ndarray]:
    lattice, solid = grid.lattice, ogr.Geometry(ogr.wkbMultiPolygon)
    detail = _POLYGON_DETAIL * lattice.cell
    shapes = [_in_frame(text, layout) for text in polygons]
    if settings.obstacle_height is not None:
        shapes.append(_high_ground(grid, settings.obstacle_height, progress))
    for shape in shapes:
        progress.check()
        # The buffer closes slits, which no wind of this grid's scale passes.
        for part in _polygons_of(shape.MakeValid()):
            for grown in _polygons_of(part.Buffer(detail / 10, 1)):
                solid.AddGeometry(grown)
    x, y = lattice.x[[0, -1, -1, 0, 0]], lattice.y[[0, 0, -1, -1, 0]]
    air = _polygon([x + 1j * y])
    if solid.GetGeometryCount():
        air = air.Difference(solid.UnionCascaded().SimplifyPreserveTopology(detail).MakeValid())
    parts = (part for part in _polygons_of(air) if part.GetArea() > lattice.cell**2 / 4)
    return [ring for part in parts for ring in _rings(part)]


def _in_frame(text: str, layout: Layout) -> ogr.Geometry:
    shape = ogr.CreateGeometryFromWkt(text).GetLinearGeometry()
    moved = ogr.Geometry(ogr.wkbGeometryCollection)
    for part in _polygons_of(shape):
        rings = [layout.frame.from_map(ring) for ring in _rings(part)]
        if all(np.isfinite(ring).all() for ring in rings):
            moved.AddGeometry(_polygon(rings))
    return moved


def _high_ground(grid: Grid, height: float, progress: Progress) -> ogr.Geometry:
    lattice, cell = grid.lattice, grid.lattice.cell
    # A low rim, well outside the grid, closes every contour.
    ground = np.pad(
        np.pad(grid.ground, 1, "edge"), 1, constant_values=min(height, grid.ground.min()) - 1
    )
    geotransform = lattice.west - 2 * cell, cell, 0, lattice.south - 2 * cell, 0, cell
    crs = osr.SpatialReference()
    crs.SetLocalCS("frame")
    raster, scratch = in_memory(ground, geotransform, crs), scratch_layers()
    lines = scratch.CreateLayer("contours", None, ogr.wkbLineString)
    gdal.ContourGenerate(raster.GetRasterBand(1), 0, 0, [height], 0, 0, lines, -1, -1)
    high = ogr.Geometry(ogr.wkbMultiPolygon)
    for line in lines:
        progress.check()
        ring = np.array(line.GetGeometryRef().GetPoints())[:, :2] @ [1, 1j]
        if len(ring) > 3:
            patch = _polygon([ring]).SimplifyPreserveTopology(_CONTOUR_DETAIL * cell)
            high = high.SymDifference(patch.Buffer(0))
    return high


def _polygon(rings: Sequence[np.ndarray]) -> ogr.Geometry:
    polygon = ogr.Geometry(ogr.wkbPolygon)
    for places in rings:
        ring = ogr.Geometry(ogr.wkbLinearRing)
        for place in places.tolist():
            ring.AddPoint_2D(place.real, place.imag)
        polygon.AddGeometry(ring)
    polygon.CloseRings()
    return polygon


def _polygons_of(shape: ogr.Geometry) -> Iterator[ogr.Geometry]:
    if shape.GetGeometryName() == "POLYGON":
        yield from [] if shape.IsEmpty() else [shape.Clone()]
        return
    for index in range(shape.GetGeometryCount()):
        yield from _polygons_of(shape.GetGeometryRef(index))


def _rings(polygon: ogr.Geometry) -> list[np.ndarray]:
    rings = map(polygon.GetGeometryRef, range(polygon.GetGeometryCount()))
    return [np.array(ring.GetPoints())[:, :2] @ [1, 1j] for ring in rings]
