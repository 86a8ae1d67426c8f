"""Where the map's pixels and the model's columns lie. Geometry only: no height is read."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Callable

import numpy as np
from osgeo import osr
from scipy.interpolate import RectBivariateSpline

from ..choices import North
from ..errors import InputError
from .frame import Frame
from .lattice import Lattice

MIN_CELLS = 4
MAX_SIDE_M = 2_000_000
# About five seconds of work with stations matched.
USUAL_COLUMNS = 70_000
_ROUND_SIZES = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)
_SPLINE_KNOTS = 17
_HILL_WIDTH_M = 3000.0

Box = tuple[complex, complex]  # the south-west and north-east corners
GeoTransform = tuple[float, float, float, float, float, float]


@dataclass(frozen=True, eq=False)
class Layout:
    """The model's `lattice` in `frame`, and the output's north-up pixels in the DEM's CRS."""

    frame: Frame
    lattice: Lattice
    geotransform: GeoTransform
    shape: tuple[int, int]  # of the map: rows from the north, and columns

    @property
    def lattice_geotransform(self) -> GeoTransform:
        """The geotransform of the lattice as a north-up raster in the frame's CRS."""
        lattice, turn = self.lattice, self.frame.turn
        origin = complex(lattice.west, lattice.south + lattice.ny * lattice.cell) * turn
        across, down = lattice.cell * turn, -1j * lattice.cell * turn
        return origin.real, across.real, down.real, origin.imag, across.imag, down.imag

    def map_places(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """Return the centres of these pixels as (rows, columns) of x + iy in the DEM's CRS."""
        west, width, _, north, _, height = self.geotransform
        return west + (columns + 0.5) * width + 1j * (north + (rows[:, None] + 0.5) * height)

    def in_pixels(self, places: np.ndarray) -> np.ndarray:
        """Convert places in the DEM's CRS to column + i row from the map's north-west corner."""
        west, width, _, north, _, height = self.geotransform
        return (places.real - west) / width + 1j * ((places.imag - north) / height)

    def pixel_places(self) -> np.ndarray:
        """Return every pixel's centre as (rows, columns) of x + iy in the frame."""
        return self.in_frame(self._pixels)

    def in_frame(self, places: np.ndarray) -> np.ndarray:
        """Convert an evenly spaced 2-D array of places from the DEM's CRS to the frame, fast."""
        return places if self.frame.is_map_crs else splined(self.frame.from_map, places)

    def pixel_rotations(self, north: North) -> np.ndarray:
        """Return `Frame.rotation` at every pixel, as (rows, columns)."""
        return self.rotations(self._pixels, north)

    def rotations(self, places: np.ndarray, north: North) -> np.ndarray:
        """Return `Frame.rotation` at an evenly spaced 2-D array of places in the DEM's CRS."""
        turns = splined(lambda p: self.frame.rotation(self.frame.from_map(p), north), places)
        return turns / abs(turns)

    def column_rotations(self, north: North) -> np.ndarray:
        """Return `Frame.rotation` at every column of the grid."""
        places = self.lattice.x + 1j * self.lattice.y[:, None]
        turns = splined(lambda p: self.frame.rotation(p, north), places).ravel()
        return turns / abs(turns)

    @property
    def _pixels(self) -> np.ndarray:
        return self.map_places(*map(np.arange, self.shape))


def splined(smooth: Callable[[np.ndarray], np.ndarray], places: np.ndarray) -> np.ndarray:
    """Approximate a smooth function on an evenly spaced 2-D array of places by a spline."""
    if min(places.shape) < _SPLINE_KNOTS:
        return smooth(places)
    rows, columns = (np.linspace(0, n - 1, _SPLINE_KNOTS).round().astype(int) for n in places.shape)
    knots = smooth(places[rows[:, None], columns])
    real, imaginary = (
        RectBivariateSpline(rows, columns, part)(*map(np.arange, places.shape))
        for part in (knots.real, knots.imag)
    )
    return real + 1j * imaginary


def lay_out(
    crs: osr.SpatialReference,
    corners: np.ndarray,
    pixels: int,
    resolution: float | None,
    *,
    extent: Box | None = None,
    margin: float | None = None,
    most_columns: int = USUAL_COLUMNS,
) -> Layout:
    """Lay out cells of `resolution` metres on a DEM with these `corners` and number of `pixels`.

    With an `extent`, only that is mapped, and the lattice reaches `margin` metres beyond it.
    """
    whole = bounds(corners)
    if extent and crs.IsGeographic():
        turns = 360 * round((sum(whole) - sum(extent)).real / 720)
        extent = extent[0] + turns, extent[1] + turns
    low, high = _overlap(whole, extent or whole)
    frame = Frame.for_area(crs, low, high)
    x_unit, y_unit = _metres_per_unit(frame, low, high)
    width, height = (high - low).real * x_unit, (high - low).imag * y_unit
    if max(width, height) > MAX_SIDE_M:
        raise InputError(
            f"The area spans {width / 1e3:,.0f} × {height / 1e3:,.0f} km; the most is "
            f"{MAX_SIDE_M / 1e3:,.0f} km a side. Check the DEM's CRS, or set a smaller EXTENT."
        )
    margin = automatic_margin(max(width, height)) if margin is None else margin
    reach = complex(margin / x_unit, margin / y_unit)
    outer = _overlap(whole, (low - reach, high + reach))
    pixel = math.sqrt(_area(whole) * x_unit * y_unit / pixels)
    quick = math.sqrt(_area(outer) * x_unit * y_unit / most_columns)
    cell = resolution or _automatic_cell(pixel, quick, min(width, height))
    if min(width, height) < (MIN_CELLS - 0.49) * cell:
        raise InputError(
            f"Cells of {cell:g} m are too large for an area of {width:,.0f} × {height:,.0f} m. "
            f"Set the cell size (RESOLUTION) to {min(width, height) / MIN_CELLS:.5g} m or less."
        )
    dx, dy = cell / x_unit, cell / y_unit
    west, nx = _cells(whole[0].real, whole[1].real, low.real, high.real, dx)
    south, ny = _cells(whole[0].imag, whole[1].imag, low.imag, high.imag, dy)
    if frame.is_map_crs:
        x, columns = _cells(whole[0].real, whole[1].real, outer[0].real, outer[1].real, cell)
        y, rows = _cells(whole[0].imag, whole[1].imag, outer[0].imag, outer[1].imag, cell)
        lattice = Lattice(x, y, cell, columns, rows)
    else:
        lattice = _covering(frame.from_map(outline(*outer)), cell)
    return Layout(frame, lattice, (west, dx, 0.0, south + ny * dy, 0.0, -dy), (ny, nx))


def _cells(first: float, last: float, start: float, end: float, size: float) -> tuple[float, int]:
    """Return the first edge and the number of the cells that cover `start` to `end`.

    Cells are centred on `first` to `last`, so any extent shares them with the whole DEM's map.
    """
    count = math.floor((last - first) / size + 0.5 - 1e-6)
    edge = (first + last - count * size) / 2
    skipped = max(0, math.floor((start - edge) / size + 1e-6))
    return edge + skipped * size, min(count, math.ceil((end - edge) / size - 1e-6)) - skipped


def _overlap(whole: Box, part: Box) -> Box:
    low = complex(max(whole[0].real, part[0].real), max(whole[0].imag, part[0].imag))
    high = complex(min(whole[1].real, part[1].real), min(whole[1].imag, part[1].imag))
    if not (low.real < high.real and low.imag < high.imag):
        raise InputError("The extent does not overlap the DEM. Check it and its CRS.")
    return low, high


def _area(box: Box) -> float:
    return (box[1] - box[0]).real * (box[1] - box[0]).imag


def _metres_per_unit(frame: Frame, low: complex, high: complex) -> tuple[float, float]:
    if frame.is_map_crs:
        return 1.0, 1.0
    step = 1e-4 * abs(high - low)
    centre, east, north = frame.from_map((low + high) / 2 + step * np.array([0, 1, 1j]))
    return abs(east - centre) / step, abs(north - centre) / step


def automatic_margin(side: float) -> float:
    """Return a margin in metres: a boundary's effect fades over about a hill's width."""
    return max(side / 4, min(side, _HILL_WIDTH_M))


def bounds(places: np.ndarray) -> Box:
    """Return the south-west and north-east corners of the places' bounding box."""
    return (
        complex(places.real.min(), places.imag.min()),
        complex(places.real.max(), places.imag.max()),
    )


def outline(low: complex, high: complex) -> np.ndarray:
    """Return places along a box's sides, dense enough to follow them through a projection."""
    x, y = np.linspace(low.real, high.real, 21), np.linspace(low.imag, high.imag, 21)
    return np.concatenate([x + 1j * y[0], x + 1j * y[-1], x[0] + 1j * y, x[-1] + 1j * y])


def _covering(places: np.ndarray, cell: float) -> Lattice:
    low, high = bounds(places)
    nx, ny = (max(MIN_CELLS, round(s / cell)) for s in ((high - low).real, (high - low).imag))
    corner = (low + high - complex(nx, ny) * cell) / 2
    return Lattice(corner.real, corner.imag, cell, nx, ny)


def _automatic_cell(pixel: float, quick: float, shorter_side: float) -> float:
    """The DEM's own pixel if that is no finer than `quick`, or else the next round size."""
    cell = pixel
    if quick > pixel:
        decade = 10 ** math.floor(math.log10(quick))
        cell = min(size * decade for size in _ROUND_SIZES if size * decade >= quick)
    return float(f"{min(cell, shorter_side / MIN_CELLS):.12g}")
