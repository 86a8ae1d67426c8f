"""Error against unknowns for each adaptive method, beside uniform refinement."""

from __future__ import annotations

import argparse
from collections.abc import Iterator

import numpy as np
from engine import round_obstacle, square_grid
from exact import DEPTH, circle, cylinder_wind, sphere_surface, sphere_wind
from matplotlib.figure import Figure

from windmass_plugin import Indicator, Marking, Settings
from windmass_plugin.core.progress import Progress
from windmass_plugin.flow.solvers.domain import SolverDomain
from windmass_plugin.flow.solvers.mixed.elements import MixedElements
from windmass_plugin.flow.solvers.plane.adaptation import Method, adapt
from windmass_plugin.flow.solvers.plane.triangulation import triangulate
from windmass_plugin.flow.solvers.standard.elements import StandardElements
from windmass_plugin.flow.solvers.tetrahedral import adaptation as tetrahedral
from windmass_plugin.flow.solvers.tetrahedral.elements import Tetrahedra
from windmass_plugin.flow.solvers.tetrahedral.meshing import mesh_over, terrain_mesh
from windmass_plugin.flow.solvers.tetrahedral.surface import NestedTriangles

UNIFORM, QUIET = Settings(refine_share=0), Progress()
COMPARED_AT = 20_000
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


class EvenTriangles(NestedTriangles):
    def needed(self, tolerance: float) -> list[np.ndarray]:
        """Every corner of the first so many generations."""
        return [middles for middles, _ in self._errors[: int(tolerance)]]


def over_sphere(settings: Settings) -> SolverDomain:
    return SolverDomain(square_grid(sphere_surface, 16_000, 50), 1.0, settings)


def sphere_error(problem: SolverDomain, elements: Tetrahedra) -> tuple[int, float]:
    """The RMS error of the wind over the buried sphere, within 4 km of its centre."""
    mesh, zero = elements.mesh, np.zeros(len(elements.mesh.points))
    multiplier = elements.poisson.solve(elements.outflows(1), zero, 1e-5, 0, QUIET)[0]
    winds = np.array([slope @ multiplier for slope in mesh.slopes]) + np.eye(3)[:, :1]
    squares = np.zeros(len(mesh.cells))
    for corner in mesh.points[mesh.cells.T]:
        gauss = mesh.centres + (corner - mesh.centres) / np.sqrt(5)
        places, altitudes = problem.places(gauss), gauss[:, 2]
        near = np.hypot(abs(places), altitudes + DEPTH) < 4000
        squares += near * ((winds - sphere_wind(places, altitudes)) ** 2).sum(axis=0) / 4
    return len(mesh.points), float(
        np.sqrt(mesh.volumes @ squares / mesh.volumes[squares > 0].sum())
    )


def even_tetrahedra() -> Curve:
    problem = over_sphere(Settings())
    nested = EvenTriangles(problem, QUIET)
    for generations in range(8):
        yield sphere_error(
            problem, Tetrahedra(problem, mesh_over(problem, nested.surface(generations), QUIET))
        )


def refined_tetrahedra(share: float | None) -> Curve:
    problem = over_sphere(Settings(mesh_tolerance=3, refine_share=share))
    for elements, _ in tetrahedral.adapt(problem, terrain_mesh(problem, QUIET)[0], QUIET):
        yield sphere_error(problem, elements)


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
        "Tetrahedral": {
            "even ground": even_tetrahedra(),
            "uniform": refined_tetrahedra(0),
            "gradient": refined_tetrahedra(None),
        },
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
        axes.tick_params(axis="x", which="minor", labelbottom=False)
        axes.legend()
    if parser.parse_args().figure:
        figure.savefig(parser.parse_args().figure, dpi=90)


if __name__ == "__main__":
    main()
