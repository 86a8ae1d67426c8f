"""The mass-consistent adjustment with trilinear hexahedra (Rangegowda 2010, chapters 2, 3)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...field import WindField
from ...progress import Progress
from ...settings import Boundary
from ...terrain.grid import Grid
from .. import conjugate_gradients
from ..interface import TOLERANCE, Convergence, Nodes, Start
from ..problem import ROUND_OFF
from .columns import Operator, Ordering
from .elements import Elements, Term
from .multigrid import Axis, Multigrid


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
        ordering = Ordering(y.free, x.free)
        self._columns = ordering.natural
        self._nodes = nodes = len(grid.sigma) - (Boundary.LID in open_boundaries)

        elements = Elements(grid, progress)
        self._outflow = [
            Operator(
                [Term(stencil, vertical[:nodes]) for stencil, vertical in elements.outflow(k)],
                ordering,
                progress,
                from_all_columns=True,
            )
            for k in range(3)
        ]
        progress.advance(0.3)
        column_volumes, shares = elements.volumes()
        self._volumes = column_volumes[self._columns], shares[:nodes]
        terms = [Term(stencil, v[:nodes, :nodes]) for stencil, v in elements.stiffness(alpha)]
        self._stiffness = Operator(terms, ordering, progress)
        progress.advance(0.6)
        self._multigrid = Multigrid(terms, y, x, progress)
        progress.advance(1)

    def adjust(
        self, guess: WindField, progress: Progress, start: Start = (), tolerance: float = TOLERANCE
    ) -> HexahedralAdjustment:
        rhs, speed = self._net_outflow(guess, progress)
        before = self._divergence(rhs)
        unknowns = np.zeros_like(rhs)
        for weight, earlier in start:
            if isinstance(earlier, HexahedralAdjustment) and before > 0:
                unknowns += weight * earlier.multiplier[self._columns, : self._nodes]
        target = max(tolerance * before, ROUND_OFF * speed / self._grid.lattice.cell)
        iterations, after = conjugate_gradients.solve(
            self._stiffness.apply,
            self._multigrid.cycle,
            rhs,
            unknowns,
            self._divergence,
            target,
            progress,
        )
        multiplier = np.zeros(self._grid.shape)
        multiplier[self._columns, : self._nodes] = unknowns
        progress.advance(1)
        return HexahedralAdjustment(
            Convergence(iterations, before, after), self._grid, self._alpha, multiplier
        )

    def nodes(self) -> Nodes:
        lattice = self._grid.lattice
        return Nodes(lattice.places(), None, {"spacing_m": np.full(lattice.size, lattice.cell)})

    def _net_outflow(self, guess: WindField, progress: Progress) -> tuple[np.ndarray, float]:
        """Each node's net outflow in m³/s, and the largest wind component."""
        outflow, speed = np.zeros((len(self._columns), self._nodes)), 0.0
        for operator, component in zip(self._outflow, guess.at_nodes(progress)):
            if component.any():
                outflow += operator.apply(component, progress)
                speed = max(speed, component.max(), -component.min())
        return outflow, speed

    def _divergence(self, outflow: np.ndarray) -> float:
        """The RMS over the volume of outflow / volume, per second."""
        columns, shares = self._volumes
        squares = (np.einsum("ck,ck,k->c", outflow, outflow, 1 / shares) / columns).sum()
        return float(np.sqrt(squares / (columns.sum() * shares.sum())))


def _axis(count: int, first_is_open: bool, last_is_open: bool) -> Axis:
    free = np.ones(count, dtype=bool)
    free[0], free[-1] = not first_is_open, not last_is_open
    return Axis(np.arange(count, dtype=float), free)


@dataclass(frozen=True, eq=False)
class HexahedralAdjustment:
    convergence: Convergence
    grid: Grid
    alpha: np.ndarray  # for each column
    multiplier: np.ndarray

    def change(self, columns: np.ndarray) -> np.ndarray:
        """(λx, λy, α² λz) by second-order differences, which the elements' own slopes are not."""
        grid = self.grid
        vertical = np.gradient(self.multiplier[columns], grid.sigma, axis=1, edge_order=2)
        vertical /= grid.depths(columns)[:, None]
        lattice, ground = grid.lattice, grid.ground.reshape(-1, 1)
        horizontal = [
            _difference(self.multiplier, columns, stride, count) / lattice.cell
            - _difference(ground, columns, stride, count)
            / lattice.cell
            * (1 - grid.sigma)
            * vertical
            for stride, count in ((1, lattice.nx), (lattice.nx, lattice.ny))
        ]
        return np.stack([*horizontal, self.alpha[columns, None] ** 2 * vertical])


def _difference(values: np.ndarray, columns: np.ndarray, stride: int, count: int) -> np.ndarray:
    """The slope per cell along one axis, from the parabola through three columns."""
    index = columns // stride % count
    off_centre = index - np.clip(index, 1, count - 2)
    centre = columns - off_centre * stride
    before, after = values[centre - stride], values[centre + stride]
    return (after - before) / 2 + off_centre[:, None] * (after - 2 * values[centre] + before)
