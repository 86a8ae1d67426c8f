"""The mass-consistent adjustment with trilinear hexahedra (Rangegowda 2010, chapters 2, 3)."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import chain, repeat

import numpy as np

from ....core.algebra import large_zeros
from ....core.choices import Boundary
from ....core.geometry.grid import Grid
from ....core.progress import Progress
from ...field import WindField
from .. import conjugate_gradients
from ..conjugate_gradients import LinearMap
from ..domain import ROUND_OFF
from ..interface import QUICK, TOLERANCE, Convergence, SolverMesh, WarmStart
from .coarsening import Axis
from .elements import Elements, Term
from .gradient import HexahedralAdjustment
from .multigrid import Multigrid
from .operator import Operator

# Single precision can be trusted to bring the divergence down to this share.
_SINGLE_GAIN = 6e-3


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
        start: WarmStart = (),
        tolerance: float = TOLERANCE,
        given: np.ndarray | None = None,
    ) -> HexahedralAdjustment:
        """Return the adjustment of `guess`. On open sides λ is `given`, (columns, nodes), or 0."""
        rhs, speed = self._net_outflow(guess, progress)
        # A loose solve does not notice the smoother's round-off, and is quicker with it.
        stiffness = self._multigrid.finest if tolerance > _SINGLE_GAIN else self._stiffness
        unknowns, left = large_zeros(rhs.shape, stiffness.dtype), rhs
        if given is not None:
            unknowns = self._in_colours(given)[:, : self._nodes]
            left = rhs - self._stiffness.apply(unknowns, progress)
        before = self._divergence(left)
        earlier = [(w, each) for w, each in start if isinstance(each, HexahedralAdjustment)]
        if earlier and before > 0:
            mixed = reduce(np.add, (weight * each.multiplier for weight, each in earlier))
            np.copyto(
                unknowns,
                self._in_colours(mixed)[:, : self._nodes],
                where=self._colours.free[:, None],
            )
            del mixed
            left = rhs - stiffness.apply(unknowns, progress)
        target = max(tolerance * before, ROUND_OFF * speed / self._grid.lattice.cell)
        if tolerance == QUICK:
            left = left.astype(self._multigrid.finest.dtype, copy=False)
            unknowns += self._multigrid.half_cycle(left, progress)
            iterations, after = 1, math.nan
        else:
            iterations, after = self._improve(unknowns, rhs, left, target, progress)
        del rhs, left
        multiplier = large_zeros(self._grid.shape[::-1])
        multiplier[: self._nodes] = self._colours.merged(unknowns).reshape(self._nodes, -1)
        progress.advance(1)
        return HexahedralAdjustment(
            Convergence(iterations, before, after), self._grid, self._alpha, multiplier.T
        )

    def mesh(self) -> SolverMesh:
        lattice = self._grid.lattice
        return SolverMesh(
            lattice.places(), None, {"spacing_m": np.full(lattice.size, lattice.cell)}
        )

    def _improve(
        self, x: np.ndarray, rhs: np.ndarray, left: np.ndarray, target: float, progress: Progress
    ) -> tuple[int, float]:
        """Improve `x` in place by corrections in the smoother's precision, checked in double."""
        multigrid, total = self._multigrid, 0
        cycles: Iterator[LinearMap] = chain([multigrid.half_cycle], repeat(multigrid.cycle))
        first = now = self._divergence(left)
        while not now <= target:
            step, aim = (
                large_zeros(x.shape, multigrid.finest.dtype),
                max(target, _SINGLE_GAIN * now),
            )
            part = progress.part(
                *(math.log(first / each) / math.log(first / target) for each in (now, aim))
            )
            iterations, now = conjugate_gradients.solve(
                multigrid.finest.apply,
                lambda residual, part: next(cycles)(residual, part),
                left,
                step,
                self._divergence,
                aim,
                part,
                max(conjugate_gradients.MAX_ITERATIONS - total, 1),
            )
            x += step
            total += iterations
            if aim > target:
                left = rhs - self._stiffness.apply(x, progress)
                now = self._divergence(left)
        return total, now

    def _in_colours(self, values: np.ndarray) -> np.ndarray:
        return self._colours.split(values.T.reshape(-1, *self._colours.shape))

    def _net_outflow(self, guess: WindField, progress: Progress) -> tuple[np.ndarray, float]:
        """Each node's net outflow in m³/s, and the largest wind component."""
        outflow, speed = large_zeros((4, self._nodes, self._colours.size), np.float32), 0.0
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
