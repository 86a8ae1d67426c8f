"""Putting stations into the model's frame, with their winds turned to its north."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...core.choices import North
from ...core.errors import InputError
from ...core.geometry.crs import spatial_reference
from ...core.geometry.grid import Grid
from ...core.geometry.layout import Layout
from ...core.progress import Progress, listed
from ...core.wind import wind_vector
from .network import Network
from .station import MAX_STATIONS, Station

# Winds farther apart than this belong to different weather systems.
MAX_DISTANCE_M = 300_000
_DOUBTFUL_M = 50_000
_TALLEST_USUAL_MAST_M = 200.0


def place_stations(
    stations: Sequence[Station], layout: Layout, north: North, progress: Progress
) -> Network:
    """Return the stations as a network in the model's frame, without those too far away."""
    if len(stations) > MAX_STATIONS:
        raise InputError(f"There are {len(stations):,} stations. Give at most {MAX_STATIONS:,}.")
    if not stations:
        nothing = np.empty(0)
        return Network((), nothing + 0j, nothing, nothing + 0j, nothing > 0, nothing)
    frame, lattice = layout.frame, layout.lattice
    places = places_of(stations, layout)
    names = np.array([station.name for station in stations], dtype=object)

    near = are_near(places, layout)
    if not near.any():
        raise InputError(
            f"There is no usable station: all are more than {MAX_DISTANCE_M // 1000} km from the "
            "DEM. Their x and y (longitude and latitude) may be swapped, or the CRS of the "
            "stations or the DEM may be wrong."
        )
    closest = float(lattice.distances(places[near]).min())
    if closest > _DOUBTFUL_M:
        progress.warn(
            f"The nearest station is {closest / 1e3:.0f} km from the DEM. If it should be closer, "
            "x and y may be swapped, or the CRS may be wrong."
        )
    if not near.all():
        progress.warn(
            f"Stations left out: {(~near).sum()} more than {MAX_DISTANCE_M // 1000} km from the "
            f"DEM ({listed(names[~near])}). Check their coordinates."
        )
    numbers = np.array([(s.speed, s.direction, s.height, s.radius) for s in stations], dtype=float)
    speeds, directions, heights, radii = numbers[near].T
    places, names = places[near], names[near]
    winds = wind_vector(speeds, directions) * frame.rotation(places, north)
    return Network(tuple(names), places, heights, winds, lattice.contains(places), radii)


def are_near(places: np.ndarray, layout: Layout) -> np.ndarray:
    """Return a mask of the places that are near enough to the grid for a station to be used."""
    return layout.lattice.distances(places) <= MAX_DISTANCE_M


def places_of(stations: Sequence[Station], layout: Layout) -> np.ndarray:
    """Return the stations' places as x + iy in the model's frame."""
    frame, places = layout.frame, np.array([complex(station.x, station.y) for station in stations])
    for crs in {station.crs for station in stations}:
        these = np.array([station.crs == crs for station in stations])
        places[these] = frame.from_crs(
            places[these], spatial_reference(crs) if crs else frame.map_crs
        )
    return places


def warn_of_altitudes(network: Network, grid: Grid, progress: Progress) -> None:
    """Warn of sensor heights that look like altitudes, which a column named height often is."""
    ground = grid.lattice.interpolate(grid.ground, network.places)
    lowest = [mast[0] for mast in network.masts] if network.names else []
    alike = abs(network.heights - ground) < 0.1 * ground + 30
    doubtful = [
        network.names[k] for k in lowest if network.heights[k] > _TALLEST_USUAL_MAST_M and alike[k]
    ]
    if doubtful:
        progress.warn(
            f"The height of {listed(doubtful)} is about the ground's altitude there. Heights must "
            "be above ground; if these are above sea level, the map is wrong. Check HEIGHT_FIELD."
        )
