"""What an adjustment needs before its first solve: α, the terrain effects, and the solver."""

from __future__ import annotations

import numpy as np

from ..effects.effects import TerrainEffects, has_effects
from ..effects.steepness import Relief
from ..progress import Progress
from ..scene import Scene
from ..settings import Method, Settings
from ..situation import Situation
from .interface import Solver
from .problem import Problem

# The RMS of slope / α beyond which unstructured nodes no longer resolve the flow.
_STEEPEST_FELT = 2.0


class Setup:
    def __init__(
        self,
        situation: Situation,
        settings: Settings,
        progress: Progress,
        only: np.ndarray | None = None,
    ) -> None:
        """The effects may be needed in `only` some columns."""
        grid, network = situation.terrain.grid, situation.network
        relief = Relief.of(grid, progress) if has_effects(settings) else None
        self.scene = Scene.of(situation, settings, relief)
        self.effects = None
        if relief and (only is None or len(only)):
            self.effects = TerrainEffects(self.scene, relief, settings, progress, only=only)
        alpha = relief.alpha if relief else settings.alpha or 1.0
        stations = network.places[network.inside]
        self._problem = Problem(grid, alpha, settings, stations, situation.outlines)
        ends = (f"{end:.{3 if relief else 10}g}" for end in (np.min(alpha), np.max(alpha)))
        self.alpha_text = (
            "none" if settings.solver.is_plan_view else " to ".join(dict.fromkeys(ends))
        )

    def described(self) -> str:
        return f"{self._problem.grid.described()}; α = {self.alpha_text}."

    def solver(self, progress: Progress) -> Solver:
        problem = self._problem
        felt = np.sqrt(np.mean((problem.grid.slopes() ** 2).sum(axis=0).ravel() / problem.alpha**2))
        if (
            problem.settings.solver in (Method.MESHLESS, Method.TETRAHEDRAL)
            and felt > _STEEPEST_FELT
        ):
            progress.warn(
                "With so small an α on such rough ground, this solver's result near the ground may "
                "be far off. Use the hexahedral solver, or bring α closer to 1."
            )
        return solver_for(problem, progress)


def solver_for(problem: Problem, progress: Progress) -> Solver:
    """Each is imported only when it is chosen."""
    method = problem.settings.solver
    if method is Method.HEXAHEDRAL:
        from .hexahedral.solver import HexahedralSolver

        opened = problem.settings.open_boundaries
        return HexahedralSolver(problem.grid, problem.alpha, opened, progress)
    if method is Method.MESHLESS:
        from .meshless.solver import MeshlessSolver

        return MeshlessSolver(problem, progress)
    if method is Method.TETRAHEDRAL:
        from .tetrahedral.solver import TetrahedralSolver

        return TetrahedralSolver(problem, progress)
    from .mixed.elements import MixedElements
    from .plane.solver import PlanViewSolver
    from .standard.elements import StandardElements

    is_mixed = method is Method.MIXED_2D
    return PlanViewSolver(MixedElements if is_mixed else StandardElements, problem, progress)
