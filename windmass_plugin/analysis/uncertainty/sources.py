"""The error at any location of a wind that is interpolated from masts and a weather model.

With weights w that sum to 1, it has the variance Σ wᵢ Γ(x, i) − ½ Σ wᵢ wⱼ Γ(i, j), where Γ is the
variance of carrying the wind between two locations. So masts on all sides beat one alone.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ...core.algebra import as_pairs
from ...flow.effects.reach import OWN_HILL_M, localness, representativeness_m
from ...flow.guess.weights import bias_share
from .differences import Constants, differences
from .locations import Locations

# Farther masts have too little weight to matter.
_NEAREST_MASTS = 8
# The map is matched to a sensor within about so many times its height.
_MATCHED_HEIGHTS = 10.0
_LEAST_DISTANCE_M = 0.01
# A reanalysis errs in the mean speed by these shares: at sea, on flat land, and among hills.
_GRIDDED_AT_SEA, _GRIDDED_ON_LAND, _GRIDDED_IN_HILLS = 0.04, 0.09, 0.18

# The rows of `Sources.terms`, after those of the `Constants`.
SENSORS, GRIDDED = len(Constants._fields), len(Constants._fields) + 1


@dataclass(frozen=True, eq=False)
class Sources:
    """What a map at one level rests on: one sensor of each mast, and any weather model."""

    masts: Locations
    errors: np.ndarray  # (masts,) of each sensor's own long-term mean, as a share of it
    cell: float
    gridded_heights: tuple[float, float] | None = None  # the lowest and the highest

    def with_mast(self, mast: Locations, error: float) -> Sources:
        return replace(self, masts=self.masts.joined(mast), errors=np.append(self.errors, error))

    def without(self, left_out: np.ndarray) -> Sources:
        """Return the sources without a mask of masts."""
        return replace(self, masts=self.masts(~left_out), errors=self.errors[~left_out])

    def terms(self, at: Locations) -> np.ndarray:
        """Return the terms' shapes at (n,) locations, and the `SENSORS` and `GRIDDED` variances."""
        terms = np.zeros((GRIDDED + 1, len(at.places)))
        measured = np.zeros(len(at.places))
        if len(self.errors):
            nearest, weights = self.weights(at)
            terms[:SENSORS] = np.einsum(
                "tnk,nk->tn",
                differences(at(np.s_[:, None]), self.masts(nearest), self.cell),
                weights,
            )
            for mast, weight in zip(nearest.T, weights.T):
                terms[:SENSORS] -= (
                    np.einsum("tnk,nk->tn", self._between[:, mast[:, None], nearest], weights)
                    * weight
                    / 2
                )
            terms[SENSORS], measured = (
                ((weights * self.errors[nearest]) ** 2).sum(axis=1),
                weights.sum(axis=1),
            )
            if self.gridded_heights:
                to_model = self._from_model(self.masts)[:, nearest]
                terms[:SENSORS] -= (1 - measured) * np.einsum("tnk,nk->tn", to_model, weights)
        if self.gridded_heights:
            terms[:SENSORS] += (1 - measured) * self._from_model(at)
            terms[GRIDDED] = ((1 - measured) * _gridded_error(at)) ** 2
        return np.maximum(terms, 0)

    def weights(self, at: Locations) -> tuple[np.ndarray, np.ndarray]:
        """Return the (n, k) nearest masts, and weights like those that the model gives them.

        With a weather model they sum to less than 1, and that has the rest.
        """
        count = min(_NEAREST_MASTS, len(self.errors))
        distances, nearest = self._tree.query(as_pairs(at.places[:, None]), range(1, count + 1))
        masts, squares = self.masts(nearest), np.maximum(distances, _LEAST_DISTANCE_M) ** 2
        weights = (1 + (_MATCHED_HEIGHTS * masts.heights) ** 2 / squares) / (
            (squares + representativeness_m(masts.ruggedness) ** 2)
            * (1 + localness(masts.ruggedness) * squares / OWN_HILL_M**2)
        )
        weights /= weights.sum(axis=1, keepdims=True)
        if self.gridded_heights:
            weights *= bias_share(squares, at.ground[:, None] - masts.ground)
        return nearest, weights

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(as_pairs(self.masts.places[:, None]))

    @cached_property
    def _between(self) -> np.ndarray:
        return differences(self.masts(np.s_[:, None]), self.masts(np.s_[None]), self.cell)

    def _from_model(self, at: Locations) -> np.ndarray:
        """The shapes between locations and the weather model's smooth ground at their places."""
        zeros = np.zeros(at.places.shape)
        smooth = at._replace(
            heights=np.clip(at.heights, *(self.gridded_heights or (0, np.inf))),
            **dict.fromkeys(("speed_ups", "ruggedness", "steepness", "patchiness", "land"), zeros),
        )
        return differences(at, smooth, self.cell)


def _gridded_error(at: Locations) -> np.ndarray:
    on_land = _GRIDDED_ON_LAND + (_GRIDDED_IN_HILLS - _GRIDDED_ON_LAND) * at.hilliness
    return _GRIDDED_AT_SEA + (on_land - _GRIDDED_AT_SEA) * at.land
