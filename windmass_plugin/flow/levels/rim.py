"""The rim of a map that cannot be trusted, because the hills beyond the DEM are unknown."""

from __future__ import annotations

import math
from typing import Callable

import numpy as np
from osgeo import ogr
from scipy.ndimage import distance_transform_edt, grey_opening, map_coordinates

from ...core.gdal_calls import box_polygon
from ...core.progress import Progress
from ...reading.terrain.dem import Terrain

# Unseen hills are taken to be as high as the known ones. They are felt this many heights away.
_HILL_HEIGHTS, _WIDEST_M = 8.0, 2000.0
# Holes are traced on at most this many pixels a side. One under three of them wide is no edge.
_TRACED_PIXELS = 100


def rim_width(terrain: Terrain) -> float:
    """Return how many metres from the terrain's edge unseen hills may be felt."""
    return min(
        _HILL_HEIGHTS * float(np.ptp(np.percentile(terrain.grid.ground, [1, 99]))), _WIDEST_M
    )


def edge_distances(terrain: Terrain) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
    """Return the function that gives the metres from pixels to the terrain's edge or a large hole.

    It takes their indices in the flattened map, and their places in the frame.
    """
    lattice, (empty, stride) = terrain.grid.lattice, _large_holes(terrain)
    to_holes = stride * lattice.cell * distance_transform_edt(~empty) if empty.any() else None

    def distances(indices: np.ndarray, places: np.ndarray) -> np.ndarray:
        offsets = places - lattice.centre
        inside = np.minimum(
            lattice.nx * lattice.cell / 2 - abs(offsets.real),
            lattice.ny * lattice.cell / 2 - abs(offsets.imag),
        )
        if to_holes is not None:
            at = np.divmod(indices, terrain.mapped.shape[1])
            inside = np.minimum(
                inside, map_coordinates(to_holes, np.divide(at, stride), order=1, mode="nearest")
            )
        return np.maximum(inside, 0)

    return distances


def _large_holes(terrain: Terrain) -> tuple[np.ndarray, int]:
    """Return a mask of the large areas without data on every n-th row and column, and that n."""
    stride = math.ceil(max(terrain.mapped.shape) / _TRACED_PIXELS)
    return grey_opening(~terrain.mapped[::stride, ::stride], 3, mode="nearest"), stride


def rim_notes(terrain: Terrain, progress: Progress) -> dict[str, str]:
    """Log the rim, and return the note that holds it as WKT in the map's CRS, if there is one."""
    layout, lattice, frame = terrain.layout, terrain.grid.lattice, terrain.layout.frame
    width = rim_width(terrain)
    if width < lattice.cell:
        return {}
    west, size, _, north, _, height = layout.geotransform
    rows, columns = layout.shape
    whole = box_polygon(complex(west, north + rows * height), complex(west + columns * size, north))
    whole.Segmentize(size * max(rows, columns) / 8)
    holes = _moved(_holes(terrain), frame.from_map)
    mapped = _moved(whole, frame.from_map).Difference(holes)
    half = complex(lattice.nx, lattice.ny) * lattice.cell / 2
    known = box_polygon(lattice.centre - half, lattice.centre + half).Difference(holes)
    rim = mapped.Difference(known.Buffer(-width, 2))
    # The margin is rounded to whole cells, which may leave a sliver.
    if rim.Buffer(-lattice.cell / 4).IsEmpty():
        return {}
    progress.log(
        f"{rim.Area() / mapped.Area():.0%} of the map lies within {width:,.0f} m of the terrain's "
        "edge, and misses the effect of any hills beyond. To site there, use a larger DEM and "
        "set EXTENT."
    )
    rim = rim.SimplifyPreserveTopology(lattice.cell / 4)
    digits = max(2 - math.floor(math.log10(size)), 0)
    in_map = _moved(rim, lambda places: frame.to_crs(places, frame.map_crs).round(digits))
    return {"rim": in_map.ExportToWkt()}


def _holes(terrain: Terrain) -> ogr.Geometry:
    """Return the large areas without terrain data, in the map's CRS."""
    west, width, _, north, _, height = terrain.layout.geotransform
    empty, stride = _large_holes(terrain)
    x, y = (
        start + np.arange(count + 1) * stride * size
        for start, count, size in ((west, empty.shape[1], width), (north, len(empty), height))
    )
    runs = ogr.Geometry(ogr.wkbMultiPolygon)
    for row, cells in enumerate(empty):
        for start, stop in np.flatnonzero(np.diff(cells, prepend=False, append=False)).reshape(
            -1, 2
        ):
            runs.AddGeometry(box_polygon(complex(x[start], y[row + 1]), complex(x[stop], y[row])))
    return runs if runs.IsEmpty() else runs.UnionCascaded().SimplifyPreserveTopology(stride * width)


def _moved(area: ogr.Geometry, move: Callable[[np.ndarray], np.ndarray]) -> ogr.Geometry:
    """Return the polygons of `area` as one multipolygon, with `move` applied to their x + iy."""
    polygons = ogr.ForceToMultiPolygon(area)
    for polygon in polygons:
        for ring in polygon:
            places = move(np.array([complex(*point[:2]) for point in ring.GetPoints()]))
            for index, place in enumerate(places.tolist()):
                ring.SetPoint_2D(index, place.real, place.imag)
    return polygons
