"""Where the map's pixels and the model's columns lie. Geometry only: no height is read."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Callable

import numpy as np
from osgeo import osr
from scipy.interpolate import RectBivariateSpline

from ..errors import InputError
from ..settings import North
from .crs import geographic
from .frame import Frame
from .grid import Lattice

MIN_CELLS = 4
MAX_SIDE_M = 2_000_000
# About five seconds of work with stations matched.
_AUTOMATIC_COLUMNS = 70_000
_ROUND_SIZES = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)
_SPLINE_KNOTS = 17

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
        """The lattice as a north-up raster in the frame's CRS."""
        lattice, turn = self.lattice, self.frame.turn
        origin = complex(lattice.west, lattice.south + lattice.ny * lattice.cell) * turn
        across, down = lattice.cell * turn, -1j * lattice.cell * turn
        return origin.real, across.real, down.real, origin.imag, across.imag, down.imag

    def map_places(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """Pixel centres in the DEM's CRS, as (rows, columns)."""
        west, width, _, north, _, height = self.geotransform
        return west + (columns + 0.5) * width + 1j * (north + (rows[:, None] + 0.5) * height)

    @property
    def latitude(self) -> float:
        angles = geographic(self.frame.crs)
        centre = self.frame.to_crs(np.array([self.lattice.centre]), angles)[0]
        return float(np.degrees(centre.imag * angles.GetAngularUnits()))

    def pixel_places(self) -> np.ndarray:
        """Every pixel's centre in the frame."""
        return self.in_frame(self._pixels)

    def in_frame(self, places: np.ndarray) -> np.ndarray:
        """`Frame.from_map` for very many places."""
        return places if self.frame.is_map_crs else _splined(self.frame.from_map, places)

    def pixel_rotations(self, north: North) -> np.ndarray:
        """`Frame.rotation` at every pixel."""
        turns = _splined(lambda p: self.frame.rotation(self.frame.from_map(p), north), self._pixels)
        return turns / abs(turns)

    def column_rotations(self, north: North) -> np.ndarray:
        """`Frame.rotation` at every column."""
        places = self.lattice.x + 1j * self.lattice.y[:, None]
        turns = _splined(lambda p: self.frame.rotation(p, north), places).ravel()
        return turns / abs(turns)

    @property
    def _pixels(self) -> np.ndarray:
        return self.map_places(*map(np.arange, self.shape))


def _splined(smooth: Callable[[np.ndarray], np.ndarray], places: np.ndarray) -> np.ndarray:
    """A smooth function at a 2-D affine array of places, without transforming each of them."""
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
    most_columns: int = _AUTOMATIC_COLUMNS,
) -> Layout:
    """Cells of `resolution` metres, centred on a DEM with these corners and so many pixels."""
    low, high = bounds(corners)
    frame = Frame.for_area(crs, low, high)
    middle, span = (low + high) / 2, high - low
    nudges = 1e-3 * np.array([0, span.real, 1j * span.imag])
    probes = frame.from_map(middle + nudges)
    width, height = 1e3 * abs(probes[1:] - probes[0])
    if max(width, height) > MAX_SIDE_M:
        raise InputError(
            f"The DEM spans {width / 1e3:,.0f} × {height / 1e3:,.0f} km; the most is "
            f"{MAX_SIDE_M / 1e3:,.0f} km a side. Check its CRS, or map a smaller area."
        )
    cell = resolution or _automatic_cell(
        width, height, math.sqrt(width * height / pixels), most_columns
    )
    nx, ny = (math.floor(side / cell + 0.5 - 1e-6) for side in (width, height))
    if min(nx, ny) < MIN_CELLS:
        raise InputError(
            f"Cells of {cell:g} m are too large for an area of {width:,.0f} × {height:,.0f} m. "
            f"Set the cell size (RESOLUTION) to {min(width, height) / MIN_CELLS:.5g} m or less."
        )
    dx, dy = (
        (cell, cell) if frame.is_map_crs else (cell * span.real / width, cell * span.imag / height)
    )
    west, north = middle.real - nx * dx / 2, middle.imag + ny * dy / 2
    if frame.is_map_crs:
        lattice = Lattice(west, north - ny * cell, cell, nx, ny)
    else:
        lattice = _covering(frame.from_map(outline(low, high)), cell)
    return Layout(frame, lattice, (west, dx, 0.0, north, 0.0, -dy), (ny, nx))


def bounds(places: np.ndarray) -> tuple[complex, complex]:
    """The south-west and north-east corners of the box round some places."""
    return (
        complex(places.real.min(), places.imag.min()),
        complex(places.real.max(), places.imag.max()),
    )


def outline(low: complex, high: complex) -> np.ndarray:
    """Places along a box's sides, close enough to follow them through a projection."""
    x, y = np.linspace(low.real, high.real, 21), np.linspace(low.imag, high.imag, 21)
    return np.concatenate([x + 1j * y[0], x + 1j * y[-1], x[0] + 1j * y, x[-1] + 1j * y])


def _covering(places: np.ndarray, cell: float) -> Lattice:
    low, high = bounds(places)
    nx, ny = (max(MIN_CELLS, round(s / cell)) for s in ((high - low).real, (high - low).imag))
    corner = (low + high - complex(nx, ny) * cell) / 2
    return Lattice(corner.real, corner.imag, cell, nx, ny)


def _automatic_cell(width: float, height: float, pixel: float, most_columns: int) -> float:
    """The DEM's own pixel if that is quick, or else the smallest round size that is."""
    cell = math.sqrt(width * height / most_columns)
    if cell <= pixel:
        cell = pixel
    else:
        decade = 10 ** math.floor(math.log10(cell))
        cell = min(size * decade for size in _ROUND_SIZES if size * decade >= cell)
    return float(f"{min(cell, min(width, height) / MIN_CELLS):.12g}")
