"""The true metric frame in which the model computes, and which way north points in it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from osgeo import osr

from ..choices import North
from ..errors import InputError
from .crs import geographic, in_degrees, spatial_reference, transform

# A CRS whose metres are this true is used as it is; slopes are then off by no more.
_SCALE_TOLERANCE = 0.005
_STEP_M = 1.0


@dataclass(frozen=True, eq=False)
class Frame:
    """The model's metric coordinates: x + iy in `crs`, over `turn` to follow the map's axes."""

    map_crs: osr.SpatialReference
    crs: osr.SpatialReference
    turn: complex = 1

    @classmethod
    def for_area(cls, map_crs: osr.SpatialReference, low: complex, high: complex) -> Frame:
        """Use the map's CRS if true to scale from corner `low` to `high`, else a stereographic."""
        middle, span = (low + high) / 2, high - low
        local = cls(map_crs, local_crs(map_crs, middle))
        probes = middle + 0.49 * np.array([0, span, -span, span.conjugate(), -span.conjugate()])
        step = 1e-4 * abs(span)
        places = local.from_map(probes)
        east, north = ((local.from_map(probes + d * step) - places) / step for d in (1, 1j))
        if not np.isfinite(east + north).all():
            raise _misplaced(map_crs)
        if map_crs.IsProjected() and abs(local.to_crs(places, map_crs) - probes).max() > 100 * step:
            raise InputError(
                f"The DEM reaches past the edge of its CRS '{map_crs.GetName()}', as across 180°. "
                "Check the CRS, or reproject the DEM to UTM."
            )
        distortion = np.maximum(abs(abs(east) - 1), abs(north - 1j * east))
        if distortion.max() < _SCALE_TOLERANCE:
            return cls(map_crs, map_crs)
        turn = complex(north[0] / abs(north[0]) / 1j)
        return cls(map_crs, local.crs, 1 if abs(turn - 1) < 1e-5 else turn)

    @property
    def is_map_crs(self) -> bool:
        return bool(self.crs.IsSame(self.map_crs))

    def from_map(self, places: np.ndarray) -> np.ndarray:
        """Convert places from the map's CRS to the frame."""
        return self.from_crs(places, self.map_crs)

    def from_crs(self, places: np.ndarray, crs: osr.SpatialReference) -> np.ndarray:
        """Convert places from `crs` to the frame."""
        return transform(places, crs, self.crs) / self.turn

    def to_crs(self, places: np.ndarray, crs: osr.SpatialReference) -> np.ndarray:
        """Convert places from the frame to `crs`."""
        return transform(places * self.turn, self.crs, crs)

    def to_degrees(self, places: np.ndarray) -> np.ndarray:
        """Convert places from the frame to longitude + i latitude."""
        return in_degrees(places * self.turn, self.crs)

    def rotation(self, places: np.ndarray, north: North) -> np.ndarray:
        """Return the unit complex factors that turn winds from `north` into the frame."""
        if north is North.GRID and self.is_map_crs:
            return np.ones(places.shape, dtype=complex)
        crs = self.map_crs if north is North.GRID else geographic(self.map_crs)
        step = 1e-5 if crs.IsGeographic() else _STEP_M
        there = self.to_crs(places, crs)
        # Stepping towards the equator cannot pass a pole.
        sign = np.where(there.imag > 0, -1, 1)
        northward = sign * (
            self.from_crs(there + 1j * sign * step, crs) - self.from_crs(there, crs)
        )
        return northward / abs(northward) / 1j


def local_crs(map_crs: osr.SpatialReference, middle: complex) -> osr.SpatialReference:
    """Return the stereographic CRS in metres whose origin is at `middle`, on the same datum."""
    if not (map_crs.IsProjected() or map_crs.IsGeographic()):
        raise InputError(
            f"The DEM's CRS '{map_crs.GetName()}' does not say where on Earth it lies. "
            "Assign its real CRS (Raster > Projections > Assign Projection)."
        )
    centre = in_degrees(np.array([middle]), map_crs)[0]
    if not (abs(centre.imag) <= 90 and abs(centre.real) <= 360):
        raise _misplaced(map_crs)
    local = geographic(map_crs)
    local.SetStereographic(float(centre.imag), float(centre.real), 1.0, 0.0, 0.0)
    local.SetProjCS("Local stereographic")
    return spatial_reference(local.ExportToWkt())


def _misplaced(map_crs: osr.SpatialReference) -> InputError:
    return InputError(
        f"The DEM's coordinates are impossible in its CRS '{map_crs.GetName()}'. "
        "Assign its real CRS (Raster > Projections > Assign Projection)."
    )
