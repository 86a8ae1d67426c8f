"""The grid that a GRIB section defines, and the order in which its values are stored."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.special import roots_legendre

from ..fields import Window
from ..grids import AxesGrid
from ..projections import MapProjection, RotatedPole
from .octets import scaled, signed, unsigned

_WESTWARD, _NORTHWARD, _BY_COLUMNS, _ALTERNATING = 0x80, 0x40, 0x20, 0x10
_ALONG_GRID, _OBLATE, _SOUTH_POLE = 0x08, 0x40, 0x80
_NCEP = 7
_EARTHS = {
    0: "+R=6367470",
    2: "+a=6378160 +b=6356775",
    4: "+ellps=GRS80",
    5: "+ellps=WGS84",
    6: "+R=6371229",
    8: "+R=6371200",
    9: "+ellps=airy",
}


class Layout(NamedTuple):
    """A grid, with rows and columns counted from the first stored node."""

    grid: AxesGrid
    scanning: int
    winds_follow_grid: bool

    def positions(self, window: Window) -> np.ndarray:
        """Return the (rows, columns) places of a window's nodes among the stored values."""
        line, along, length = window.rows[:, None], window.columns[None], self.grid.shape[1]
        if self.scanning & _BY_COLUMNS:
            line, along, length = along, line, self.grid.shape[0]
        if self.scanning & _ALTERNATING:
            along = np.where(line % 2, length - 1 - along, along)
        return line * length + along


def grid_layout(edition: int, section: bytes, centre: int) -> Layout | None:
    """Return the layout of a grid of rows and columns, or None for any other kind."""
    return _edition_1(section, centre) if edition == 1 else _edition_2(section)


def _edition_1(section: bytes, centre: int) -> Layout | None:
    def degrees(octet: int) -> float:
        return signed(section, octet, 3) / 1e3

    kind, flags, scanning = unsigned(section, 6), unsigned(section, 17), unsigned(section, 28)
    shape = unsigned(section, 9, 2), unsigned(section, 7, 2)
    if not section or 0xFFFF in shape:
        return None
    first = complex(degrees(14), degrees(11))
    if kind in (0, 4, 10):
        if kind == 10 and unsigned(section, 40, 3):
            return None
        pole = _opposite(complex(degrees(36), degrees(33))) if kind == 10 else None
        parallels = unsigned(section, 26, 2) if kind == 4 else 0
        last = complex(degrees(21), degrees(18))
        grid = _angular(shape, first, last, scanning, parallels, pole)
        return Layout(grid, scanning, bool(flags & _ALONG_GRID))
    if kind == 1:
        plane = _mercator(degrees(24), first.real)
    elif kind == 3:
        plane = _lambert(degrees(18), degrees(29), degrees(32))
    elif kind == 5:
        plane = _polar(degrees(18), 60, unsigned(section, 27))
    else:
        return None
    # This edition cannot state the sphere that NCEP's models really use.
    earth = _EARTHS[2 if flags & _OBLATE else 8 if centre == _NCEP else 0]
    at = 29 if kind == 1 else 21
    cell = complex(abs(signed(section, at, 3)), abs(signed(section, at + 3, 3)))
    grid = _projected(shape, first, cell, scanning, f"{plane} {earth}")
    return Layout(grid, scanning, bool(flags & _ALONG_GRID))


def _edition_2(section: bytes) -> Layout | None:
    def degrees(octet: int) -> float:
        return signed(section, octet, 4) / per_degree

    template, per_degree = unsigned(section, 13, 2), 1e6
    shape = unsigned(section, 35, 4), unsigned(section, 31, 4)
    if template not in (0, 1, 10, 20, 30, 40) or shape[0] * shape[1] != unsigned(section, 7, 4):
        return None
    if template in (0, 1, 40):
        if template == 1 and unsigned(section, 81, 4):
            return None
        if unsigned(section, 39, 4) not in (0, 0xFFFFFFFF):
            per_degree = unsigned(section, 43, 4) / unsigned(section, 39, 4)
        flags, scanning = unsigned(section, 55), unsigned(section, 72)
        pole = _opposite(complex(degrees(77), degrees(73))) if template == 1 else None
        parallels = unsigned(section, 68, 4) if template == 40 else 0
        first, last = complex(degrees(51), degrees(47)), complex(degrees(60), degrees(56))
        grid = _angular(shape, first, last, scanning, parallels, pole)
    else:
        first, flags = complex(degrees(43), degrees(39)), unsigned(section, 47)
        if template == 10:
            plane = _mercator(degrees(48), first.real)
        elif template == 20:
            plane = _polar(degrees(52), degrees(48), unsigned(section, 64))
        else:
            plane = _lambert(degrees(52), degrees(66), degrees(70))
        scanning, at = (
            (unsigned(section, 60), 65) if template == 10 else (unsigned(section, 65), 56)
        )
        cell = complex(abs(signed(section, at, 4)), abs(signed(section, at + 4, 4))) / 1e3
        grid = _projected(shape, first, cell, scanning, f"{plane} {_earth(section)}")
    # The last bits of the scanning mode shift some rows by half a cell.
    return None if scanning & 0x0E else Layout(grid, scanning, bool(flags & _ALONG_GRID))


def _earth(section: bytes) -> str:
    code = unsigned(section, 15)
    if code == 1 and 6e6 < scaled(section, 16) < 7e6:
        return f"+R={scaled(section, 16)}"
    if code in (3, 7):
        major, minor = scaled(section, 21), scaled(section, 26)
        # Files mix up which of the two codes means kilometres.
        unit = 1000 if major < 1e4 else 1
        return f"+a={major * unit} +b={minor * unit}"
    return _EARTHS.get(code, _EARTHS[6])


def _opposite(south_pole: complex) -> RotatedPole:
    return RotatedPole(south_pole.conjugate() - 180)


def _mercator(true_latitude: float, meridian: float) -> str:
    return f"+proj=merc +lat_ts={true_latitude} +lon_0={meridian}"


def _lambert(meridian: float, first: float, second: float) -> str:
    return f"+proj=lcc +lon_0={meridian} +lat_0={first} +lat_1={first} +lat_2={second}"


def _polar(meridian: float, true_latitude: float, centre_flags: int) -> str:
    side = -1 if centre_flags & _SOUTH_POLE or true_latitude < 0 else 1
    return f"+proj=stere +lon_0={meridian} +lat_0={90 * side} +lat_ts={abs(true_latitude) * side}"


def _angular(
    shape: tuple[int, int],
    first: complex,
    last: complex,
    scanning: int,
    gaussian_parallels: int,
    pole: RotatedPole | None,
) -> AxesGrid:
    """A grid between two corners. Its stated steps are rounded, so they are not used."""
    sense = -1 if scanning & _WESTWARD else 1
    width = (sense * (last.real - first.real)) % 360 or 360
    latitudes = np.linspace(first.imag, last.imag, shape[0])
    if gaussian_parallels:
        exact = np.degrees(np.arcsin(roots_legendre(2 * gaussian_parallels)[0]))
        ends = [abs(exact - end.imag).argmin() for end in (first, last)]
        latitudes = exact[np.rint(np.linspace(ends[0], ends[1], shape[0])).astype(int)]
    return AxesGrid(first.real + sense * np.linspace(0, width, shape[1]), latitudes, pole)


def _projected(
    shape: tuple[int, int], first: complex, cell: complex, scanning: int, definition: str
) -> AxesGrid:
    projection = MapProjection(definition)
    (corner,) = projection.to_plane(np.array([first]))
    x = corner.real + np.arange(shape[1]) * cell.real * (-1 if scanning & _WESTWARD else 1)
    y = corner.imag + np.arange(shape[0]) * cell.imag * (1 if scanning & _NORTHWARD else -1)
    return AxesGrid(x, y, projection)
