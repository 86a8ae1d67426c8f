"""Error against unknowns for each adaptive method, beside uniform refinement."""

from __future__ import annotations

import argparse
from collections.abc import Iterator

import numpy as np
from engine import at_heights, round_obstacle, square_grid, unit_wind
from exact import circle, cylinder_wind, sphere_surface, sphere_wind
from matplotlib.figure import Figure

from windmass_plugin import Indicator, Marking, Settings
from windmass_plugin.adjustment.mixed.elements import MixedElements
from windmass_plugin.adjustment.plane.adaptation import Method, adapt
from windmass_plugin.adjustment.plane.triangulation import triangulate
from windmass_plugin.adjustment.problem import Problem
from windmass_plugin.adjustment.standard.elements import StandardElements
from windmass_plugin.adjustment.tetrahedral.solver import TetrahedralSolver
from windmass_plugin.progress import Progress

UNIFORM, QUIET = Settings(refine_share=0), Progress()
COMPARED_AT = 10_000
Curve = Iterator[tuple[int, float]]


def cylinder(method: Method, settings: Settings) -> Curve:
    """The L2 error of the wind round a cylinder of unit radius, in a square of 200."""
    problem = round_obstacle(square_grid(lambda p: 0 * p.real, 208, 8), circle(1, 96), settings)
    first = triangulate(problem, 40, QUIET)
    for elements, flow, _ in adapt(
        problem, method, first, lambda p: np.ones((len(p), 1)) + 0j, 0, QUIET
    ):
        mesh = elements.mesh
        middles = problem.places(mesh.points[mesh.faces()].mean(axis=2).reshape(-1, 2))
        squares = abs(1 + flow.changes - cylinder_wind(middles, 1).reshape(-1, 3)) ** 2
        yield len(mesh.points), float(np.sqrt(mesh.volumes @ squares.mean(axis=1)))


def sphere(share: float | None) -> Curve:
    """The RMS error over the buried sphere within 3 km, from 10 to 1,000 m above the ground."""
    grid, heights = square_grid(sphere_surface, 16_000, 100), (10, 100, 300, 1000)
    guess, places = unit_wind(grid), grid.lattice.places()[:, None]
    exact = sphere_wind(places + np.zeros(4), grid.ground.reshape(-1, 1) + heights)
    for count in range(20):
        settings = Settings(mesh_tolerance=1, refine_share=share, refinements=count)
        adjustment = TetrahedralSolver(Problem(grid, 1.0, settings), QUIET).adjust(guess, QUIET)
        misses = (at_heights(guess.changed_by(adjustment.change), heights) - exact)[
            :, abs(places[:, 0]) < 3000
        ]
        yield len(adjustment.multiplier), float(np.sqrt((misses**2).sum(axis=0).mean()))
        if share == 0 and len(adjustment.multiplier) > COMPARED_AT:
            return


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--figure", help="a PNG to write")
    methods = {
        "2-D standard": {
            "uniform": cylinder(StandardElements, UNIFORM),
            "residual": cylinder(StandardElements, Settings()),
            "gradient": cylinder(StandardElements, Settings(indicator=Indicator.GRADIENT)),
        },
        "2-D mixed": {
            "uniform": cylinder(MixedElements, UNIFORM),
            "largest": cylinder(MixedElements, Settings()),
            "optimum": cylinder(MixedElements, Settings(marking=Marking.OPTIMUM)),
        },
        "Tetrahedral": {"uniform": sphere(0), "gradient": sphere(None)},
    }
    figure = Figure(figsize=(11, 3.3), constrained_layout=True)
    print(f"| Method | Refinement | Error at {COMPARED_AT:,} nodes |\n|---|---|---|")
    for axes, (title, curves) in zip(figure.subplots(1, 3), methods.items()):
        for name, curve in curves.items():
            points = [next(curve)]
            while points[-1][0] < COMPARED_AT:
                points.append(next(curve))
            nodes, errors = np.transpose(points)
            error = np.exp(np.interp(np.log(COMPARED_AT), np.log(nodes), np.log(errors)))
            print(f"| {title} | {name} | {error:.4f} |", flush=True)
            axes.loglog(nodes, errors, "o-", ms=4, label=name)
        axes.set(title=title, xlabel="Nodes", ylabel="Error")
        axes.legend()
    if parser.parse_args().figure:
        figure.savefig(parser.parse_args().figure, dpi=90)


if __name__ == "__main__":
    main()
