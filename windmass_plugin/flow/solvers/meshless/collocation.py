"""The multiplier's equation at the nodes, in terrain-following coordinates.

Each scattered node carries a column of nodes at z = h + s D, close together near the ground. A
stencil is the node's neighbours in plan, on its own layer and the two beside it. Layers of 2 m
under nodes 100 m apart allow no looser arrangement: any sideways share in a vertical derivative
would swamp the horizontal terms.
"""

from __future__ import annotations

import numpy as np
from scipy import ndimage, sparse

from ....core.blas import product
from ....core.choices import Boundary
from ..domain import SIDES, SolverDomain
from .multiquadrics import Weights

_WALL_WEIGHT = 4.0


class Collocation:
    """The discrete equation for λ. Arrays are (nodes in plan, layers); rows are divergences."""

    def __init__(
        self, domain: SolverDomain, nodes: np.ndarray, spacings: np.ndarray, plan: Weights
    ) -> None:
        grid, opened = domain.grid, domain.settings.open_boundaries
        self._plan, self.sigma = plan, grid.sigma
        ground = ndimage.map_coordinates(
            grid.ground, nodes.T[::-1] / grid.lattice.cell, mode="nearest"
        )
        self._depth, self._alpha = (grid.lid - ground)[:, None], domain.alpha_at(nodes)[:, None]
        self._rise = [(slope @ ground)[:, None] for slope in (plan.along_x, plan.along_y)]
        self._steepness = self._rise[0] ** 2 + self._rise[1] ** 2
        self._bend = (plan.laplacian @ ground)[
            :, None
        ] / self._depth + 2 * self._steepness / self._depth**2
        self._thickness = np.diff(self.sigma)
        self.shares = np.convolve(self._thickness, [0.5, 0.5])
        self._upward = np.gradient(np.eye(len(self.sigma)), self.sigma, axis=1, edge_order=2)
        self.is_lid_open = Boundary.LID in opened

        self.is_open = domain.on_open_boundary(nodes[:, None])
        self._outward = np.zeros((2, len(nodes), 1))
        for side, (axis, end) in SIDES.items():
            self._outward[axis, domain.on_side(nodes, side) & ~self.is_open] = 2 * end - 1
        self._is_wall = self._outward.any(axis=(0, 2))
        # A wall's nodes meet the equation plus this much of the flow through the wall.
        self._outward *= -_WALL_WEIGHT / spacings[:, None]
        self._spacings = spacings

    def __call__(self, multiplier: np.ndarray) -> np.ndarray:
        """The divergence of (λx, λy, α² λz), with what passes the closed boundaries."""
        plan, depth, above = self._plan, self._depth, 1 - self.sigma
        slopes = plan.along_x @ multiplier, plan.along_y @ multiplier
        uphill = (self._rise[0] * slopes[0] + self._rise[1] * slopes[1]) / depth
        upward, steps = product(multiplier, self._upward), np.diff(multiplier) / self._thickness
        vertical = (self._alpha**2 + above**2 * self._steepness) / depth**2
        rows = -above * (2 * product(uphill, self._upward) + self._bend * upward)
        rows[:, 0] = -uphill[:, 0] / self.shares[0]
        rows += plan.laplacian @ multiplier + vertical * self._layer_difference(steps)
        return self._with_boundaries(rows, self._horizontal(slopes, upward), multiplier)

    def divergence(self, winds: np.ndarray) -> np.ndarray:
        """Return the divergence per second of (3, nodes, layers) winds, with the boundary terms.

        The steep wind profile is differenced between layers.
        """
        u, v, w = winds
        plan, depth = self._plan, self._depth
        spreading = (plan.along_x @ (depth * u) + plan.along_y @ (depth * v)) / depth
        through = (w - (1 - self.sigma) * (self._rise[0] * u + self._rise[1] * v)) / depth
        rows = spreading + self._layer_difference((through[:, 1:] + through[:, :-1]) / 2)
        return self._with_boundaries(rows, [u, v], np.zeros(u.shape))

    def gradient(self, multiplier: np.ndarray) -> list[np.ndarray]:
        """Return the wind's change (λx, λy, α² λz) in m/s."""
        slopes = self._plan.along_x @ multiplier, self._plan.along_y @ multiplier
        upward = product(multiplier, self._upward)
        return [*self._horizontal(slopes, upward), self._alpha**2 * upward / self._depth]

    def separable(self) -> tuple[sparse.csr_matrix, np.ndarray]:
        """Return the equation without its cross terms: a matrix in plan, and the factor of λss."""
        plan, inner = self._plan, ~self.is_open
        matrix = sparse.diags(inner * 1.0) @ plan.laplacian - sparse.diags(
            self.is_open / self._spacings**2
        )
        for outward, slope in zip(self._outward, (plan.along_x, plan.along_y)):
            matrix = matrix + sparse.diags(outward[:, 0]) @ slope
        return matrix.tocsr(), inner * ((self._alpha**2 + self._steepness) / self._depth**2)[:, 0]

    def _horizontal(self, slopes: tuple[np.ndarray, ...], upward: np.ndarray) -> list[np.ndarray]:
        """Return λx and λy at constant altitude, from the slopes along the layers."""
        tilt = (1 - self.sigma) * upward / self._depth
        return [slope - rise * tilt for slope, rise in zip(slopes, self._rise)]

    def _layer_difference(self, between: np.ndarray) -> np.ndarray:
        """Return d/ds of fluxes between the layers, with none through the ground or the lid."""
        return np.diff(between, prepend=0, append=0) / self.shares

    def _with_boundaries(
        self, rows: np.ndarray, winds: list[np.ndarray], multiplier: np.ndarray
    ) -> np.ndarray:
        walls, fixed = self._is_wall, self.is_open
        rows[walls] += sum(
            outward[walls] * wind[walls] for outward, wind in zip(self._outward, winds)
        )
        rows[fixed] = -multiplier[fixed] / self._spacings[fixed, None] ** 2
        if self.is_lid_open:
            rows[:, -1] = 0
        return rows
