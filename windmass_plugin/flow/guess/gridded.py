"""A weather model's winds as the first guess holds them: a reference wind and departures."""

from __future__ import annotations

import numpy as np

from ...core.log_heights import along_knots
from ...reading.surface.surface import REGION
from ..nodes import CORRECTION_FADES_M, ModelNodes
from ..profiles.hourly import GREATEST_CHANGE
from ..profiles.profile import VerticalProfile

_LEAST_SPEED_MS = 0.01


class GriddedTables:
    """Some steps' winds at the nodes, as (steps, nodes, 1 + knots) like `Interpolated.table`."""

    def __init__(
        self, nodes: ModelNodes, winds: np.ndarray, profile: VerticalProfile, knots: np.ndarray
    ) -> None:
        """`winds` are (steps, heights, nodes) in neutral air."""
        self._grid, self._knots = nodes.grid, knots
        flat = nodes.over_flat_ground(winds).swapaxes(1, 2).reshape(-1, len(nodes.heights))
        columns, heights = np.full(len(flat), REGION), np.tile(nodes.heights, (len(flat), 1))
        reference = profile.reference_for(
            flat[:, 0], columns[:, None], np.ones((len(flat), 1)), heights[:, 0]
        )
        expected = profile.wind(reference, columns, heights)
        departures = (flat - expected) / profile.shape(columns, heights)
        own = nodes.heights
        if nodes.knots:
            own = np.array(nodes.knots)
            top = _carried_upward(reference[:, None] + departures[:, -2:], own[-3:])
            departures = np.column_stack([departures, top - reference])
        departures = along_knots(own, departures, np.tile(knots, (len(flat), 1)))
        self._tables = np.column_stack([reference, departures]).reshape(
            len(winds), -1, 1 + len(knots)
        )

    def at(self, places: np.ndarray, steps: slice = np.s_[:]) -> np.ndarray:
        """Return the (steps, places, 1 + knots) tables, bilinear between the nodes."""
        nodes, weights = self._grid.corners(places)
        tables = self._tables[steps]
        return sum(
            (tables[:, corner] * weight[:, None] for corner, weight in zip(nodes.T, weights.T)),
            np.zeros(1),
        )

    def references_at(self, places: np.ndarray, heights: np.ndarray) -> np.ndarray:
        """Return the (steps, places) reference winds that sensors at these heights would imply."""
        tables = self.at(places)
        rows = tables.reshape(-1, tables.shape[2])
        departures = along_knots(self._knots, rows[:, 1:], np.tile(heights, len(tables))[:, None])
        return (rows[:, 0] + departures[:, 0]).reshape(tables.shape[:2])


def fading_aloft(corrections: np.ndarray, knots: np.ndarray, tops: np.ndarray) -> np.ndarray:
    """Return the masts' (steps, masts, 1 + knots) corrections, faded out high above each mast."""
    start, end = CORRECTION_FADES_M
    gone = np.clip(np.log(knots / np.maximum(tops, start)[:, None]) / np.log(end / start), 0, 1)
    references, departures = corrections[..., :1], corrections[..., 1:]
    return np.concatenate([references, departures - gone * (references + departures)], axis=2)


def _carried_upward(winds: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """Return the reference wind at the last of three heights, from (n, 2) at the first two.

    The shear beyond the profile's goes on by the same rule as above a mast.
    """
    lower, upper = np.log(np.maximum(abs(winds), _LEAST_SPEED_MS)).T
    exponent = (upper - lower) / np.log(heights[1] / heights[0])
    fading = 1 - heights[1] / heights[2]
    return winds[:, 1] * np.exp(fading * np.clip(exponent, -GREATEST_CHANGE, GREATEST_CHANGE))
