"""A weather model's winds over time, at the nodes round an area."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...core.formats import FilePath
from ...core.geometry.nodes import NodeGrid

_EARTH_RADIUS_M = 6_371_000.0


@dataclass(frozen=True, eq=False)
class GriddedSeries:
    """The winds of a reanalysis or a forecast, at some rows and columns of its grid."""

    name: str  # of its file or folder
    times: np.ndarray  # (steps,) seconds since 1970 in UTC, ascending
    places: np.ndarray  # (rows, columns) longitude + i latitude in WGS 84
    heights: np.ndarray  # metres above ground, ascending
    winds: np.ndarray  # (steps, heights, rows, columns) u + iv against true north; NaN for none
    files: Sequence[FilePath] = ()
    is_forecast: bool = False
    is_generalised: bool = False  # it holds for flat ground of the map's mean roughness

    def at(self, place: complex) -> np.ndarray:
        """Return the (steps, heights) u + iv at longitude + i latitude, from the nodes round it."""
        (nodes,), (weights,) = NodeGrid(offsets_m(self.places, place)).corners(np.zeros(1, complex))
        winds, counts = self.winds.reshape(*self.winds.shape[:2], -1), weights > 0
        return np.einsum("shn,n->sh", winds[..., nodes[counts]], weights[counts])


def offsets_m(places: np.ndarray, origin: complex | np.ndarray) -> np.ndarray:
    """Return metres east + i north of `origin`, for longitude + i latitude (stereographic)."""
    east, latitude = np.radians(places.real - origin.real), np.radians(places.imag)
    sine, cosine = np.sin(np.radians(origin.imag)), np.cos(np.radians(origin.imag))
    towards = np.cos(latitude) * np.cos(east)
    scale = 2 * _EARTH_RADIUS_M / np.maximum(1 + sine * np.sin(latitude) + cosine * towards, 1e-9)
    return scale * (
        np.cos(latitude) * np.sin(east) + 1j * (cosine * np.sin(latitude) - sine * towards)
    )
