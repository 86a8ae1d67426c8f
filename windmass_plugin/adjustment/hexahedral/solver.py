"""The mass-consistent adjustment with trilinear hexahedra (Rangegowda 2010, chapters 2, 3)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...field import WindField
from ...progress import Progress
from ...settings import Boundary
from ...terrain.grid import Grid
from .. import conjugate_gradients
from ..interface import TOLERANCE, Convergence, Nodes, Start
from ..problem import ROUND_OFF
from .coarsening import Axis
from .elements import Elements, Term
from .gradient import HexahedralAdjustment
from .multigrid import Multigrid
from .operator import Operator

# A solve that may leave this share of the divergence can be done in the smoother's precision.
_SINGLE_ENOUGH = 1e-3


class HexahedralSolver:
    """Finds λ with div(u0 + (λx, λy, α² λz)) = 0; λ = 0 where the boundary is open."""

    def __init__(
        self,
        grid: Grid,
        alpha: np.ndarray | float,
        open_boundaries: Sequence[Boundary],
        progress: Progress,
    ) -> None:
        self._grid, self._alpha = grid, np.broadcast_to(alpha, grid.lattice.size)
        y = _axis(
            grid.lattice.ny, *(b in open_boundaries for b in (Boundary.SOUTH, Boundary.NORTH))
        )
        x = _axis(grid.lattice.nx, *(b in open_boundaries for b in (Boundary.WEST, Boundary.EAST)))
        self._nodes = nodes = len(grid.sigma) - (Boundary.LID in open_boundaries)

        elements = Elements(grid, progress)
        terms = [Term(stencil, v[:nodes, :nodes]) for stencil, v in elements.stiffness(alpha)]
        progress.advance(0.2)
        self._multigrid = Multigrid(terms, y, x, progress)
        self._colours = colours = self._multigrid.finest.colours
        self._stiffness = Operator(terms, colours, np.float64, progress)
        del terms
        progress.advance(0.7)
        self._outflow = [
            Operator(
                [Term(s, v[:nodes]) for s, v in elements.outflow(k)], colours, np.float32, progress
            )
            for k in range(3)
        ]
        columns, shares = elements.volumes()
        total = columns[colours.unknowns].sum() * shares[:nodes].sum()
        self._weights = colours.split(colours.unknowns / (columns * total)), 1 / shares[:nodes]
        progress.advance(1)

    def adjust(
        self,
        guess: WindField,
        progress: Progress,
        start: Start = (),
        tolerance: float = TOLERANCE,
        given: np.ndarray | None = None,
    ) -> HexahedralAdjustment:
        """On the open sides λ keeps the (columns, nodes) values that are `given`."""
        operator = self._multigrid.finest if tolerance >= _SINGLE_ENOUGH else self._stiffness
        rhs, speed = self._net_outflow(guess, progress)
        base = None if given is None else self._in_colours(given)[:, : self._nodes]
        if base is not None:
            rhs = rhs - self._stiffness.apply(base, progress)
        before = self._divergence(rhs)
        unknowns = np.zeros(rhs.shape, operator.dtype)
        for weight, earlier in start:
            if isinstance(earlier, HexahedralAdjustment) and before > 0:
                unknowns += (
                    weight * self._in_colours(earlier.multiplier, operator.dtype)[:, : self._nodes]
                )
        if base is not None and start:
            unknowns -= base
            unknowns *= self._colours.free[:, None]
        target = max(tolerance * before, ROUND_OFF * speed / self._grid.lattice.cell)
        iterations, after = conjugate_gradients.solve(
            operator.apply, self._multigrid.cycle, rhs, unknowns, self._divergence, target, progress
        )
        unknowns = unknowns if base is None else unknowns + base
        multiplier = np.zeros(self._grid.shape[::-1])
        multiplier[: self._nodes] = self._colours.merged(unknowns).reshape(self._nodes, -1)
        progress.advance(1)
        return HexahedralAdjustment(
            Convergence(iterations, before, after), self._grid, self._alpha, multiplier.T
        )

    def nodes(self) -> Nodes:
        lattice = self._grid.lattice
        return Nodes(lattice.places(), None, {"spacing_m": np.full(lattice.size, lattice.cell)})

    def _in_colours(self, values: np.ndarray, dtype: np.dtype | None = None) -> np.ndarray:
        return self._colours.split(values.T.reshape(-1, *self._colours.shape), dtype)

    def _net_outflow(self, guess: WindField, progress: Progress) -> tuple[np.ndarray, float]:
        """Each node's net outflow in m³/s, and the largest wind component."""
        outflow, speed = np.zeros((4, self._nodes, self._colours.size), np.float32), 0.0
        for operator, component in zip(self._outflow, guess.at_nodes(progress, np.float32)):
            largest = float(max(component.max(), -component.min()))
            if largest:
                outflow += operator.apply(self._in_colours(component), progress)
                speed = max(speed, largest)
        return outflow, speed

    def _divergence(self, outflow: np.ndarray) -> float:
        """The RMS over the volume of outflow / volume, per second."""
        by_column, by_layer = self._weights
        by_layer = by_layer.astype(outflow.dtype)
        squares = [np.einsum("k,kn->n", by_layer, own * own) for own in outflow]
        return float(np.sqrt((by_column * squares).sum()))


def _axis(count: int, first_is_open: bool, last_is_open: bool) -> Axis:
    free = np.ones(count, dtype=bool)
    free[0], free[-1] = not first_is_open, not last_is_open
    return Axis(np.arange(count, dtype=float), free)
