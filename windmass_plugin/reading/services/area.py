"""The area to download: the user's extent with the model's margin, as pixels in UTM."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...core.errors import InputError
from ...core.formats import WGS84
from ...core.geometry.crs import spatial_reference, transform
from ...core.geometry.layout import Box, GeoTransform, automatic_margin, bounds, outline, splined
from ..gridded.series import offsets_m

MOST_SIDE_M = 300_000.0
# An extent up to this side gets the finer pixels.
_FINE_SIDE_M, _FINE_PIXEL_M, _COARSE_PIXEL_M = 100_000.0, 30.0, 90.0
# Even a tiny extent needs a margin beyond the rim, which is up to 2 km wide.
_LEAST_MARGIN_M = 3000.0
# UTM ends here.
_MOST_LATITUDE = 84.0
# An area's sides are whole numbers of so many pixels, so that it can be coarsened.
COARSENING = 8


@dataclass(frozen=True)
class Area:
    """North-up square pixels in a UTM zone."""

    crs: str
    meridian: float  # near its centre; longitudes are given within 180° of it, also past ±180°
    north_west: complex
    pixel: float
    shape: tuple[int, int]

    @classmethod
    def round(cls, extent: Sequence[float], crs: str) -> Area:
        """Return the area for west, south, east and north in `crs`, with the model's margin."""
        degrees, centre = _in_degrees(extent, crs)
        zone = int((centre.real + 180) % 360 // 6) + 1
        utm = f"EPSG:{(32600 if centre.imag >= 0 else 32700) + zone}"
        low, high = bounds(transform(degrees, spatial_reference(WGS84), spatial_reference(utm)))
        side = max((high - low).real, (high - low).imag)
        pixel = _FINE_PIXEL_M if side <= _FINE_SIDE_M else _COARSE_PIXEL_M
        margin, step = max(automatic_margin(side), _LEAST_MARGIN_M), COARSENING * pixel
        west, south = (math.floor((edge - margin) / step) for edge in (low.real, low.imag))
        east, north = (math.ceil((edge + margin) / step) for edge in (high.real, high.imag))
        shape = COARSENING * (north - south), COARSENING * (east - west)
        return cls(utm, centre.real, complex(west, north) * step, pixel, shape)

    @property
    def geotransform(self) -> GeoTransform:
        return self.north_west.real, self.pixel, 0.0, self.north_west.imag, 0.0, -self.pixel

    @property
    def box(self) -> Box:
        rows, columns = self.shape
        return self.north_west - 1j * rows * self.pixel, self.north_west + columns * self.pixel

    @property
    def box_in_degrees(self) -> Box:
        return bounds(self.to_degrees(outline(*self.box)))

    def grown(self, pixels: int) -> Area:
        """Return the area with so many more pixels on every side."""
        return replace(
            self,
            north_west=self.north_west - (1 - 1j) * pixels * self.pixel,
            shape=(self.shape[0] + 2 * pixels, self.shape[1] + 2 * pixels),
        )

    def coarsened(self) -> Area:
        """Return the same area in pixels that are `COARSENING` times as wide."""
        shape = self.shape[0] // COARSENING, self.shape[1] // COARSENING
        return replace(self, pixel=COARSENING * self.pixel, shape=shape)

    def pixel_degrees(self, rows: slice) -> np.ndarray:
        """Return the centres of these rows' pixels as longitude + i latitude."""
        down, across = (np.arange(count) + 0.5 for count in self.shape)
        places = self.north_west + self.pixel * (across - 1j * down[rows, None])
        return splined(self.to_degrees, places)

    def to_degrees(self, places: np.ndarray) -> np.ndarray:
        """Convert places in the area's CRS to longitude + i latitude."""
        degrees = transform(places, spatial_reference(self.crs), spatial_reference(WGS84))
        return near_meridian(degrees, self.meridian)


def near_meridian(degrees: np.ndarray, meridian: float) -> np.ndarray:
    """Return longitude + i latitude, with whole turns added to bring it nearest to a meridian."""
    return degrees - 360 * np.round((degrees.real - meridian) / 360)


def _in_degrees(extent: Sequence[float], crs: str) -> tuple[np.ndarray, complex]:
    """Return the extent's outline and centre as longitude + i latitude, or refuse the extent."""
    if len(extent) != 4:
        raise InputError(f"The extent has {len(extent)} numbers. Give west, south, east and north.")
    (west, south, east, north), reference = map(float, extent), spatial_reference(crs)
    if reference.IsGeographic() and east < 0 < west:
        east += 360
    if not (west < east and south < north):
        raise InputError("The extent has no area. Draw a rectangle as EXTENT.")
    low, high = complex(west, south), complex(east, north)
    places = np.append(outline(low, high), (low + high) / 2)
    degrees = transform(places, reference, spatial_reference(WGS84))
    if not ((abs(degrees.imag) <= 90) & (abs(degrees.real) <= 360)).all():
        raise InputError(
            f"The extent does not lie on the Earth in the CRS '{reference.GetName()}'. Check "
            "EXTENT and its CRS."
        )
    centre = degrees[-1]
    offsets = offsets_m(degrees[:-1], centre)
    # Each side by its own length, since the CRS may be turned against north.
    side = abs(np.diff(offsets.reshape(4, -1))).sum(axis=1).max()
    if side > 1.01 * MOST_SIDE_M:
        raise InputError(
            f"The extent is too large: a download covers at most {MOST_SIDE_M / 1e3:.0f} km a "
            "side. Draw a smaller EXTENT."
            + (
                " Write one that crosses 180° as 179.9 to 180.1."
                if east - west > 350 > north
                else ""
            )
        )
    if abs(degrees.imag).max() > _MOST_LATITUDE:
        raise InputError(
            f"The extent reaches beyond {_MOST_LATITUDE:.0f}° of latitude, where there is no UTM "
            "zone. Draw an EXTENT farther from the pole."
        )
    return degrees, complex(centre)
