"""The mass-consistent adjustment on an adapted mesh of tetrahedra."""

from __future__ import annotations

from ...field import WindField
from ...progress import Progress
from ..interface import TOLERANCE, Nodes, Start
from ..problem import ROUND_OFF, NodalAdjustment, Problem, starting_multiplier
from .adaptation import adapt
from .meshing import stretch_of, terrain_mesh
from .smoothing import quality
from .transfer import Changes, Floor, Outflows

_USUAL_REFINEMENTS = 2
_MOST_NODES = 300_000
# A diagonal preconditioner leaves smooth errors, which the divergence hardly shows.
_LOOSEST_TOLERANCE = 1e-4


class TetrahedralSolver:
    def __init__(self, problem: Problem, progress: Progress) -> None:
        self._problem, most = problem, problem.settings.refinements
        most = _USUAL_REFINEMENTS if most is None else most
        first, tolerance = terrain_mesh(problem, progress.part(0, 0.4))
        for count, stage in enumerate(adapt(problem, first, progress.part(0.4, 0.4))):
            progress.advance(0.4 + 0.4 * (count + 1) / (most + 1))
            self._elements, self._indicator = stage
            if count == most or len(self._elements.mesh.points) > _MOST_NODES:
                break
        mesh, stretch = self._elements.mesh, stretch_of(problem)
        self._floor, self._qualities = (
            Floor(problem, mesh),
            quality(mesh.points[mesh.cells] / stretch),
        )
        progress.log(
            f"Mesh: {len(mesh.cells):,} tetrahedra and {len(mesh.points):,} nodes, refined {count} "
            f"times from {len(first.points):,}; "
            f"within {tolerance:.3g} m of the grid's "
            f"ground. Worst quality {quality(first.points[first.cells] / stretch).min():.2f} "
            "before refining "
            f"and {self._qualities.min():.2f} after; mean {self._qualities.mean():.2f}."
        )
        self._outflows = Outflows(problem, mesh, self._floor)
        self._changes = Changes(problem, self._elements, self._floor, progress.part(0.8, 1))

    def adjust(
        self, guess: WindField, progress: Progress, start: Start = (), tolerance: float = TOLERANCE
    ) -> NodalAdjustment:
        winds = guess.at_nodes(progress)
        outflows = self._outflows(winds)
        multiplier, convergence = self._elements.poisson.solve(
            outflows,
            starting_multiplier(start, outflows.shape),
            min(tolerance, _LOOSEST_TOLERANCE),
            ROUND_OFF * float(abs(winds).max()) / self._problem.grid.lattice.cell,
            progress,
        )
        return NodalAdjustment(convergence, multiplier, self._changes(multiplier, winds, progress))

    def nodes(self) -> Nodes:
        """The ground's triangles, each with the values of the tetrahedron on it."""
        mesh, cells = self._elements.mesh, self._floor.cells
        fields = {
            "indicator": self._indicator,
            "size_m": mesh.diameters,
            "quality": self._qualities,
        }
        on_ground = {name: values[cells] for name, values in fields.items()}
        return Nodes(self._problem.places(mesh.points), self._floor.triangles, on_ground)
