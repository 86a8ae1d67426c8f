"""The stations as the model sees them: in its frame, and grouped into masts."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ...core.algebra import component_labels
from ...core.log_heights import along_knots

# Sensors at different heights this close together are one mast, whatever the GPS said.
_MAST_RADIUS_M = 20.0
_SAME_PLACE_M = 1.0


@dataclass(frozen=True, eq=False)
class Network:
    """The sensors in the model's frame, one array entry each. Those at one place form a mast."""

    names: tuple[str, ...]
    places: np.ndarray  # x + iy in the frame
    heights: np.ndarray  # metres above ground
    winds: np.ndarray  # u + iv in the frame
    inside: np.ndarray  # over the grid, so that the result can be compared with it
    radii: np.ndarray  # of influence; NaN where the station has none of its own
    floor: float = np.inf  # a mast that starts above this height has no share of the wind at it
    more_knots: tuple[float, ...] = ()  # at which a gridded wind's profile may bend

    def of_sensors(self, kept: np.ndarray) -> Network:
        """Return the network of the sensors in a mask."""
        names = tuple(name for name, keep in zip(self.names, kept) if keep)
        columns = ("places", "heights", "winds", "inside", "radii")
        values = {name: getattr(self, name)[kept] for name in columns}
        return Network(names, **values, more_knots=self.more_knots)

    @cached_property
    def masts(self) -> list[np.ndarray]:
        """The indices of each mast's sensors, lowest first."""
        labels, order = self.mast_labels, np.argsort(self.heights, kind="stable")
        return [order[labels[order] == mast] for mast in np.unique(labels)]

    @cached_property
    def tops(self) -> np.ndarray:
        """The height of each mast's top sensor, in metres."""
        return np.array([self.heights[mast[-1]] for mast in self.masts])

    @cached_property
    def neighbourhoods(self) -> np.ndarray:
        """Labels like `mast_labels`, but two booms at one height also count as one mast."""
        return self.clusters(self._pairs_within(_MAST_RADIUS_M))

    @cached_property
    def knots(self) -> np.ndarray:
        """The heights at which some mast's profile may bend."""
        bends = [
            own for own in map(self._own_knots, self.masts if self.names else []) if len(own) > 1
        ]
        knots = np.unique(np.concatenate([*bends, self.more_knots]))
        return knots if len(knots) else np.array([10.0])

    def _own_knots(self, mast: np.ndarray) -> np.ndarray:
        return np.union1d(self.heights[mast], [min(self.floor, self.heights[mast[0]])])

    @cached_property
    def shares(self) -> np.ndarray:
        """Each sensor's weight in its mast's wind at each knot, as (sensors, knots)."""
        shares = np.zeros((len(self.names), len(self.knots)))
        for mast in self.masts:
            own = self._own_knots(mast)
            hats = self.heights[mast, None] == own
            hats = hats / np.maximum(hats.sum(axis=0), 1)
            shares[mast] = along_knots(own, hats, np.tile(self.knots, (len(mast), 1)))
        return shares

    def of_lowest(self, values: np.ndarray) -> np.ndarray:
        """Return (steps, sensors) values with each replaced by the mean of its mast's lowest."""
        means = np.empty_like(values)
        for mast in self.masts:
            lowest = mast[self.heights[mast] == self.heights[mast[0]]]
            means[:, mast] = values[:, lowest].mean(axis=1, keepdims=True)
        return means

    def neighbour_pairs(self, distance: float) -> np.ndarray:
        """Return (2, pairs) of sensors within `distance` m, except two heights of one mast."""
        a, b = pairs = self._pairs_within(distance)
        one_mast = self.mast_labels[a] == self.mast_labels[b]
        return pairs[:, ~one_mast | (self.heights[a] == self.heights[b])]

    def clusters(self, pairs: np.ndarray) -> np.ndarray:
        """Return a label for each sensor, shared by those that the (2, n) `pairs` connect."""
        return component_labels(pairs.T, len(self.names))

    @cached_property
    def mast_labels(self) -> np.ndarray:
        """The index of each sensor's mast."""
        a, b = pairs = self._pairs_within(_MAST_RADIUS_M)
        stacked = self.heights[a] != self.heights[b]
        return self.clusters(
            pairs[:, stacked | (abs(self.places[a] - self.places[b]) < _SAME_PLACE_M)]
        )

    def _pairs_within(self, distance: float) -> np.ndarray:
        tree = cKDTree(np.column_stack([self.places.real, self.places.imag]))
        return tree.query_pairs(distance, output_type="ndarray").T
