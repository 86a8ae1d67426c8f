"""The mass-consistent adjustment on an adapted mesh of tetrahedra."""

from __future__ import annotations

from ....core.progress import Progress
from ...field import WindField
from ..domain import (
    ROUND_OFF,
    NodalAdjustment,
    SolverDomain,
    starting_multiplier,
    warn_if_cut_short,
)
from ..interface import TOLERANCE, SolverMesh, WarmStart
from .adaptation import MOST_CELLS, adapt
from .meshing import stretch_of, terrain_mesh
from .smoothing import quality
from .transfer import Changes, Floor, Outflows

_USUAL_REFINEMENTS = 2
# A mesh over gentle ground is too coarse for winds that differ by station, so it grows this far.
_USUAL_NODES, _NODES_PER_COLUMN = 20_000, 6
# A diagonal preconditioner leaves smooth errors, which the divergence hardly shows.
_LOOSEST_TOLERANCE = 1e-4


class TetrahedralSolver:
    """Finds λ on tetrahedra that are adapted once, and interpolates the change to the grid."""

    def __init__(self, domain: SolverDomain, progress: Progress) -> None:
        self._domain, asked = domain, domain.settings.refinements
        enough = min(_USUAL_NODES, _NODES_PER_COLUMN * domain.grid.lattice.size)
        enough = enough if len(domain.stations) > 1 else 0
        first, tolerance = terrain_mesh(domain, progress.part(0, 0.4))
        for count, stage in enumerate(adapt(domain, first, progress.part(0.4, 0.4))):
            progress.advance(0.8 - 0.4 * 0.6 ** (count + 1))
            self._elements, self._indicator = stage
            is_fine = count >= _USUAL_REFINEMENTS and len(self._elements.mesh.points) > enough
            if count == asked or (asked is None and is_fine):
                break
        warn_if_cut_short(domain, count, len(self._indicator) > MOST_CELLS / 8, progress)
        mesh, stretch = self._elements.mesh, stretch_of(domain)
        self._floor = Floor(domain, mesh)
        self._qualities = quality(mesh.points[mesh.cells] / stretch)
        progress.log(
            f"Mesh: {len(mesh.cells):,} tetrahedra and {len(mesh.points):,} nodes, refined {count} "
            f"times from {len(first.points):,}; within {tolerance:,.2f} m of the grid's ground. "
            f"Worst quality {quality(first.points[first.cells] / stretch).min():.2f} before "
            f"refining and {self._qualities.min():.2f} after; mean {self._qualities.mean():.2f}."
        )
        self._outflows = Outflows(domain, mesh, self._floor)
        self._changes = Changes(domain, self._elements, self._floor, progress.part(0.8, 1))

    def adjust(
        self,
        guess: WindField,
        progress: Progress,
        start: WarmStart = (),
        tolerance: float = TOLERANCE,
    ) -> NodalAdjustment:
        winds = guess.at_nodes(progress)
        outflows = self._outflows(winds)
        multiplier, convergence = self._elements.poisson.solve(
            outflows,
            starting_multiplier(start, outflows.shape),
            min(tolerance, _LOOSEST_TOLERANCE),
            ROUND_OFF * float(abs(winds).max()) / self._domain.grid.lattice.cell,
            progress,
        )
        return NodalAdjustment(convergence, multiplier, self._changes(multiplier, winds, progress))

    def mesh(self) -> SolverMesh:
        """Return the ground's triangles, each with the values of the tetrahedron on it."""
        mesh, cells = self._elements.mesh, self._floor.cells
        fields = {
            "indicator": self._indicator,
            "size_m": mesh.diameters,
            "quality": self._qualities,
        }
        on_ground = {name: values[cells] for name, values in fields.items()}
        return SolverMesh(self._domain.places(mesh.points), self._floor.triangles, on_ground)
