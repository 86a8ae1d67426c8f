"""A plan-view method as a solver: each height above ground is adjusted by itself."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ....core.algebra import sparse_rows
from ....core.geometry.rings import within
from ....core.log_heights import along_knots
from ....core.progress import Progress
from ...field import WindField
from ..domain import NodalAdjustment, SolverDomain, warn_if_cut_short
from ..interface import TOLERANCE, SolverMesh, WarmStart
from ..simplices.locate import interpolation
from .adaptation import Method, adapt
from .triangulation import triangulate

_FIRST_TRIANGLES_ACROSS = 30
_USUAL_REFINEMENTS = 6
_USUAL_NODES, _MOST_NODES = 15_000, 100_000


class PlanViewSolver:
    """Adapts one mesh of triangles round the obstacles, and adjusts every height on it."""

    def __init__(self, method: Method, domain: SolverDomain, progress: Progress) -> None:
        self._domain, grid, lattice = domain, domain.grid, domain.grid.lattice
        size = max(np.sqrt(domain.size.prod()) / _FIRST_TRIANGLES_ACROSS, lattice.cell)
        first, most = triangulate(domain, size, progress), domain.settings.refinements
        enough = _MOST_NODES if most else min(_USUAL_NODES, lattice.size)
        most = _USUAL_REFINEMENTS if most is None else most
        stages = adapt(domain, method, first, domain.trial_winds, lattice.cell / 4, progress)
        for count, stage in enumerate(stages):
            progress.advance(0.9 * (count + 1) / (most + 1))
            self._elements = stage.elements
            self._indicator = stage.indicator
            mesh = stage.elements.mesh
            if count == most or len(mesh.points) > enough:
                break
        warn_if_cut_short(domain, count, len(mesh.points) > enough, progress)
        progress.log(
            f"Mesh: {len(mesh.cells):,} triangles and {len(mesh.points):,} nodes, "
            f"refined {count} times from {len(first.points):,}."
        )
        columns, weights = lattice.corners(domain.places(mesh.points))
        self._from_grid = sparse_rows(weights, columns, lattice.size)
        self._to_grid = interpolation(mesh, domain.local(lattice.places())) @ mesh.averaging
        self._heights = grid.sigma * grid.depths().max()
        self._solid = np.zeros(lattice.size, dtype=bool)
        if domain.outlines:
            # A rim keeps its wind, so that points beside a wall are not interpolated to nothing.
            solid = ~within(domain.outlines, lattice.places()).reshape(lattice.ny, lattice.nx)
            self._solid = ndimage.binary_erosion(solid, np.ones((3, 3)), border_value=1).ravel()
        progress.advance(1)

    def adjust(
        self,
        guess: WindField,
        progress: Progress,
        start: WarmStart = (),
        tolerance: float = TOLERANCE,
    ) -> NodalAdjustment:
        grid = self._domain.grid
        winds = np.empty(grid.shape, dtype=complex)
        for block in progress.blocks(len(winds)):
            columns = np.arange(block.start, block.stop)
            u, v, _ = guess.in_columns(columns, np.tile(self._heights, (len(columns), 1)))
            winds[block] = u + 1j * v
        flow = self._elements.solve(self._from_grid @ winds, None, progress.part(0.3, 0.7))
        level, changes = self._to_grid @ flow.changes, -guess.at_nodes(progress).astype(np.float32)
        for block in progress.blocks(len(winds)):
            change = along_knots(self._heights, level[block], grid.heights(block))
            air = ~self._solid[block]
            changes[:2, block][:, air] = change[air].real, change[air].imag
        progress.advance(1)
        return NodalAdjustment(flow.convergence, flow.potentials, changes)

    def mesh(self) -> SolverMesh:
        mesh = self._elements.mesh
        fields = {"indicator": self._indicator, "size_m": mesh.diameters}
        return SolverMesh(self._domain.places(mesh.points), mesh.cells, fields)
