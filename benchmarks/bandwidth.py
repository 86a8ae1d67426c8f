"""How much of the memory's bandwidth the stiffness matrix's product uses."""

from __future__ import annotations

import timeit
from typing import Callable

import numpy as np
from engine import square_grid
from exact import sphere_surface

from windmass_plugin.core.parallel import for_each
from windmass_plugin.core.progress import Progress
from windmass_plugin.flow.solvers.hexahedral.colours import Colours
from windmass_plugin.flow.solvers.hexahedral.elements import Elements
from windmass_plugin.flow.solvers.hexahedral.operator import Operator

QUIET = Progress()


def best(work: Callable[[], object]) -> float:
    return min(timeit.repeat(work, number=1, repeat=9))


def main() -> None:
    source, target = np.ones((2, 8, 8_000_000))
    copy = best(lambda: for_each(range(8), lambda k: np.copyto(target[k], source[k]), QUIET))
    bandwidth = 2 * source.nbytes / copy
    print(f"Copying, read and written: {bandwidth / 1e9:.1f} GB/s")
    for cell in (100, 31):
        grid = square_grid(sphere_surface, 25_800, cell)
        colours = Colours(*[np.ones(grid.lattice.nx, bool)] * 2)
        terms = Elements(grid, QUIET).stiffness(1.0)
        operator = Operator(terms, colours, np.float32, QUIET)
        values = np.ones((4, len(grid.sigma), colours.size), np.float32)
        seconds = best(lambda operator=operator, values=values: operator.apply(values, QUIET))
        # The least that it must move: the values, the result and the stencils, once each.
        moved = 2 * values.nbytes + 4 * 9 * len(terms) * grid.lattice.size
        print(
            f"Product on {values.size / 1e6:.1f} million nodes: {1e3 * seconds:.0f} ms, "
            f"{moved / seconds / 1e9:.1f} GB/s, {moved / seconds / bandwidth:.0%} of that"
        )


if __name__ == "__main__":
    main()
