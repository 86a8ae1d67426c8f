"""The five solvers side by side: error on exact flows, agreement, and time and memory."""

from __future__ import annotations

import numpy as np
from engine import at_heights, round_obstacle, square_grid, unit_wind
from exact import circle, cylinder_wind, sphere_surface, sphere_wind
from process import Measured, Runner, csv_points, runner, site_folder

from windmass_plugin import Method, Settings, Station, map_wind
from windmass_plugin.core.progress import Progress
from windmass_plugin.flow.solvers.domain import SolverDomain
from windmass_plugin.flow.solvers.selection import solver_for

HEIGHTS = (2, 10, 50, 100, 500)
VALLEY_WALL_M = 1400


def exact_error(method: Method) -> float:
    """The worst cell's, as a share of the free wind, on 12 km of 100 m cells."""
    settings = Settings(solver=method)
    grid = square_grid(
        (lambda p: 0 * p.real) if method.is_plan_view else sphere_surface, 12_000, 100
    )
    guess, places = unit_wind(grid), grid.lattice.places()[:, None] + np.zeros(len(HEIGHTS))
    problem = SolverDomain(grid, 1.0, settings)
    exact = sphere_wind(places, grid.ground.reshape(-1, 1) + HEIGHTS)
    if method.is_plan_view:
        problem = round_obstacle(grid, circle(500, 96), settings)
        wind = np.where(abs(places) > 500, cylinder_wind(places, 500), np.nan)
        exact = np.stack([wind.real, wind.imag, 0 * wind.real])
    field = guess.changed_by(solver_for(problem, Progress()).adjust(guess, Progress()).change)
    return float(np.nanmax(np.linalg.norm(at_heights(field, HEIGHTS) - exact, axis=0)))


def askervein(method: Method) -> np.ndarray:
    settings = Settings(levels=(50,), resolution=50, solver=method)
    mast = Station("RS", 74300, 820980, 8.91, 208.3)
    return map_wind(site_folder("askervein") / "dem.tif", [mast], settings).speed


def missoula(run: Runner, method: Method) -> Measured:
    site = site_folder("missoula")
    parameters = {
        "DEM": site / "dem.tif",
        "STATIONS": csv_points(site / "stations.csv", "lon", "lat", "EPSG:4326"),
        "SOLVER": int(method),
        "OUTPUT_SPEED": run.scratch / "speed.tif",
    }
    return run(
        "windfield",
        parameters | ({"OBSTACLE_HEIGHT": VALLEY_WALL_M} if method.is_plan_view else {}),
    )


def main() -> None:
    with runner() as run:
        # First, since a child's peak memory starts from its parent's.
        runs = [missoula(run, method) for method in Method]
    reference = askervein(Method.HEXAHEDRAL)
    print("| Solver | Exact flow | Askervein against hexahedral | Missoula |\n|---|---|---|---|")
    for method, result in zip(Method, runs):
        agreement = ""
        if method in (Method.MESHLESS, Method.TETRAHEDRAL):
            agreement = f"{100 * np.sqrt(np.mean((askervein(method) / reference - 1) ** 2)):.1f} %"
        print(
            f"| {method.name.lower()} | {100 * exact_error(method):.1f} % | {agreement} "
            f"| {result.seconds:.0f} s, {result.megabytes:,.0f} MB |"
        )
    print(*(line for result in runs for line in result.lines("Mesh:", "Nodes:")), sep="\n")


if __name__ == "__main__":
    main()
