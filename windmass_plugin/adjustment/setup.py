"""What an adjustment needs before its first solve: α, the terrain effects, and the solver."""

from __future__ import annotations

import numpy as np

from ..choices import Method
from ..effects.effects import TerrainEffects, has_effects
from ..effects.steepness import Relief
from ..errors import InputError
from ..scene import Scene
from ..settings import Settings
from ..situation import Situation
from ..support.progress import Progress, listed
from .interface import Solver
from .problem import Problem

# The RMS of slope / α beyond which unstructured nodes no longer resolve the flow.
_STEEPEST_FELT = 2.0
_CLIFF, _MOST_ELONGATED = 1.5, 20
_ADAPTIVE = Method.TETRAHEDRAL, Method.STANDARD_2D, Method.MIXED_2D
_USED_BY = {
    "alpha": (Method.HEXAHEDRAL, Method.MESHLESS, Method.TETRAHEDRAL),
    "stencil": (Method.MESHLESS,),
    "shape": (Method.MESHLESS,),
    "mesh_tolerance": (Method.TETRAHEDRAL,),
    "refinements": _ADAPTIVE,
    "refine_share": _ADAPTIVE,
    "indicator": (Method.STANDARD_2D,),
    "marking": (Method.STANDARD_2D, Method.MIXED_2D),
}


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
        _warn_of_unused(settings, progress)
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
        if self._problem.settings.solver in (Method.MESHLESS, Method.TETRAHEDRAL):
            _check_for_own_nodes(self._problem, progress)
        return solver_for(self._problem, progress)


def _warn_of_unused(settings: Settings, progress: Progress) -> None:
    unused = [
        name.upper()
        for name, users in _USED_BY.items()
        if getattr(settings, name) != getattr(Settings, name) and settings.solver not in users
    ]
    if unused:
        progress.warn(f"This solver does not use {listed(unused)}. Check SOLVER.")


def _check_for_own_nodes(problem: Problem, progress: Progress) -> None:
    grid = problem.grid
    if problem.size.max() > _MOST_ELONGATED * problem.size.min():
        raise InputError(
            f"The area is over {_MOST_ELONGATED} times as long as it is wide, for which this "
            "solver needs very many nodes. Widen it, or use the hexahedral solver."
        )
    steepest = max(abs(np.diff(grid.ground, axis=k)).max() for k in (0, 1)) / grid.lattice.cell
    if np.sqrt(np.mean((abs(grid.complex_slopes) / problem.alpha) ** 2)) > _STEEPEST_FELT:
        progress.warn(
            "With so small an α on such rough ground, this solver's result near the ground may "
            "be far off. Use the hexahedral solver, or bring α closer to 1."
        )
    elif steepest > _CLIFF:
        progress.warn(
            f"The ground has slopes of {np.degrees(np.arctan(steepest)):.0f}°. Near such cliffs "
            "this solver may be far off. Use the hexahedral solver, or larger cells."
        )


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
