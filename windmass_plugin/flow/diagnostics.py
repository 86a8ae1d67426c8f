"""How well the result meets each station, and warnings where it should not be trusted."""

from __future__ import annotations

import numpy as np

from ..core.choices import Boundary
from ..core.parallel import map_each
from ..core.progress import Progress, listed
from ..core.settings import Settings
from ..reading.stations.network import Network
from .field import WindField
from .guess.first_guess import FirstGuess

MATCHED_MS = 0.01
_NEAR_CELLS = 3
_NEAR_M = 200.0
# Neighbours contradict when they differ by more than half the faster wind, and by this much.
_NOTABLE_MS = 2.0
_BLOCKED_SHARE = 0.15
_WILD_RATIO, _WILD_AT_M = 3.5, 50.0
_ON_HILLS = (
    "Real hills seldom do more than double the wind. Bring α closer to 1, look for spikes in the "
    "DEM, or leave out stations that stand in deep shelter."
)
_IN_GAPS = (
    "In 2-D no air can pass over an obstacle, so it is forced through every gap, also at the "
    "map's edge. Do not trust the speeds in narrow gaps, or use a 3-D solver."
)


def report_misfits(modelled: np.ndarray, first_guess: FirstGuess, progress: Progress) -> None:
    """Log each station's misfit: the length of the horizontal wind's error."""
    network, matched = first_guess.network, first_guess.settings.match_stations
    misfits = np.where(network.inside, abs(modelled - network.winds), np.nan)
    for k, name in enumerate(network.names):
        progress.log(
            f"Station {name} at {network.heights[k]:.4g} m: "
            f"measured {abs(network.winds[k]):.2f} m/s, "
            + (
                f"modelled {abs(modelled[k]):.2f} m/s, misfit {misfits[k]:.3f} m/s."
                if network.inside[k]
                else "outside the grid or in an obstacle; it informs the interpolation only."
            )
        )
    cell = first_guess.grid.lattice.cell
    warn_of_contradictions(network, network.winds, cell, (misfits > MATCHED_MS) & matched, progress)


def warn_of_contradictions(
    network: Network, winds: np.ndarray, cell: float, missed: np.ndarray, progress: Progress
) -> None:
    """Warn of neighbours whose (sensors,) `winds` clash, and of those that the map has `missed`."""
    a, b = pairs = network.neighbour_pairs(max(_NEAR_CELLS * cell, _NEAR_M))
    faster = np.maximum(abs(winds[a]), abs(winds[b]))
    clash = abs(winds[a] - winds[b]) > np.maximum(faster / 2, _NOTABLE_MS)
    pairs = pairs[:, clash | (missed[a] & missed[b])]
    labels, names = network.clusters(pairs), np.array(network.names, dtype=object)
    for label in np.unique(labels[pairs[0]]):
        members = labels == label
        outcome = "The map is a compromise between them." if missed[members].any() else ""
        progress.warn(
            f"Stations {', '.join(names[members])} stand close together but contradict each other. "
            + f"{outcome} Check their readings, or use smaller cells.".strip()
        )
    alone = missed & ~np.isin(labels, labels[pairs[0]])
    if alone.any():
        progress.warn(
            f"The map does not pass through {listed(names[alone])}: that would take wild winds "
            "nearby. Check the readings, use smaller cells, or bring α closer to 1."
        )


def fastest(field: WindField, progress: Progress) -> float:
    """Return the field's highest speed in m/s at about hub height, 50 m above ground."""

    def within(block: slice) -> float:
        columns = np.arange(block.start, block.stop)
        heights = np.full((len(columns), 1), min(_WILD_AT_M, field.grid.headroom))
        return float(np.linalg.norm(field.in_columns(columns, heights), axis=0).max())

    return max(map_each(progress.blocks(field.grid.lattice.size), within, progress))


def warn_of_wild_winds(
    result: float, strongest: float, settings: Settings, progress: Progress
) -> None:
    """Warn if the `fastest` wind of the result far exceeds that of the plain first guess."""
    if strongest > 0 and result > _WILD_RATIO * strongest:
        progress.warn(
            f"In places the map is {result / strongest:.1f} times as windy as the windiest input. "
            + (_IN_GAPS if settings.solver.is_plan_view else _ON_HILLS)
        )


def warn_of_blocked_wind(guess: WindField, settings: Settings, progress: Progress) -> None:
    """Warn if much of the given wind blows across a closed side of the grid."""
    lattice = guess.grid.lattice
    columns = np.arange(lattice.size).reshape(lattice.ny, lattice.nx)
    sides = {
        Boundary.WEST: (columns[:, 0], 0),
        Boundary.EAST: (columns[:, -1], 0),
        Boundary.SOUTH: (columns[0], 1),
        Boundary.NORTH: (columns[-1], 1),
    }
    blocked = []
    for side, (edge, axis) in sides.items():
        if side not in settings.open_boundaries:
            wind = guess.in_columns(edge, np.full((len(edge), 1), _WILD_AT_M))
            if abs(wind[axis]).sum() > _BLOCKED_SHARE * np.hypot(wind[0], wind[1]).sum():
                blocked.append(side.name.lower())
    if blocked:
        progress.warn(
            f"The given wind blows against closed boundaries ({', '.join(blocked)}), so the map "
            "may differ wildly from it. Open them, unless they are real walls."
        )
