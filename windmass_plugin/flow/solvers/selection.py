"""Setting up the solver that the settings choose, with its α."""

from __future__ import annotations

import numpy as np

from ...core.choices import Method
from ...core.errors import InputError
from ...core.progress import Progress, listed
from ...core.settings import Settings
from ..site import Site
from .domain import SolverDomain
from .interface import Solver

# The RMS of slope / α beyond which unstructured nodes no longer resolve the flow.
_MOST_SLOPE_OVER_ALPHA = 2.0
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


def set_up_solver(site: Site, settings: Settings, progress: Progress) -> Solver:
    """Return the chosen solver, ready to adjust any first guess of the site."""
    stations = site.network.places[site.network.inside]
    domain = SolverDomain(site.grid, alpha_of(site, settings), settings, stations, site.outlines)
    if settings.solver in (Method.MESHLESS, Method.TETRAHEDRAL):
        _check_for_own_nodes(domain, progress)
    return solver_for(domain, progress)


def alpha_of(site: Site, settings: Settings) -> np.ndarray | float:
    """Return α for each column if the site has terrain effects, and otherwise one α for all."""
    return site.relief.alpha if site.relief else settings.alpha or 1.0


def alpha_text(site: Site, settings: Settings) -> str:
    """Return the value or range of α as text, for the log and the metadata."""
    alpha = alpha_of(site, settings)
    ends = (f"{end:.{3 if site.relief else 10}g}" for end in (np.min(alpha), np.max(alpha)))
    return "none" if settings.solver.is_plan_view else " to ".join(dict.fromkeys(ends))


def log_grid(site: Site, settings: Settings, progress: Progress) -> None:
    """Log the grid's size, and α."""
    progress.log(f"{site.grid.described()}; α = {alpha_text(site, settings)}.")


def warn_of_unused_by_solver(settings: Settings, progress: Progress) -> None:
    """Warn of settings that were changed, but belong to another solver."""
    unused = [
        name.upper()
        for name, users in _USED_BY.items()
        if getattr(settings, name) != getattr(Settings, name) and settings.solver not in users
    ]
    if unused:
        progress.warn(f"This solver does not use {listed(unused)}. Check SOLVER.")


def _check_for_own_nodes(domain: SolverDomain, progress: Progress) -> None:
    """Refuse or warn of terrain that the meshless and tetrahedral solvers resolve badly."""
    grid = domain.grid
    if domain.size.max() > _MOST_ELONGATED * domain.size.min():
        raise InputError(
            f"The area is over {_MOST_ELONGATED} times as long as it is wide, for which this "
            "solver needs very many nodes. Widen it, or use the hexahedral solver."
        )
    steepest = max(abs(np.diff(grid.ground, axis=k)).max() for k in (0, 1)) / grid.lattice.cell
    if np.sqrt(np.mean((abs(grid.complex_slopes) / domain.alpha) ** 2)) > _MOST_SLOPE_OVER_ALPHA:
        progress.warn(
            "With so small an α on such rough ground, this solver's result near the ground may "
            "be far off. Use the hexahedral solver, or bring α closer to 1."
        )
    elif steepest > _CLIFF:
        progress.warn(
            f"The ground has slopes of {np.degrees(np.arctan(steepest)):.0f}°. Near such cliffs "
            "this solver may be far off. Use the hexahedral solver, or larger cells."
        )


def solver_for(domain: SolverDomain, progress: Progress) -> Solver:
    """Return the solver that the domain's settings choose. Only that one is imported."""
    method = domain.settings.solver
    if method is Method.HEXAHEDRAL:
        from .hexahedral.solver import HexahedralSolver

        opened = domain.settings.open_boundaries
        return HexahedralSolver(domain.grid, domain.alpha, opened, progress)
    if method is Method.MESHLESS:
        from .meshless.solver import MeshlessSolver

        return MeshlessSolver(domain, progress)
    if method is Method.TETRAHEDRAL:
        from .tetrahedral.solver import TetrahedralSolver

        return TetrahedralSolver(domain, progress)
    from .mixed.elements import MixedElements
    from .plane.solver import PlanViewSolver
    from .standard.elements import StandardElements

    is_mixed = method is Method.MIXED_2D
    return PlanViewSolver(MixedElements if is_mixed else StandardElements, domain, progress)
