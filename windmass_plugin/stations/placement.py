"""Putting stations into the model's frame, with their winds turned to its north."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..errors import InputError
from ..progress import Progress, listed
from ..settings import North
from ..terrain.crs import spatial_reference
from ..terrain.layout import Layout
from ..wind import wind_vector
from .network import Network
from .station import MAX_STATIONS, Station

# Winds farther apart than this belong to different weather systems.
MAX_DISTANCE_M = 300_000


def place_stations(
    stations: Sequence[Station], layout: Layout, north: North, progress: Progress
) -> Network:
    if len(stations) > MAX_STATIONS:
        raise InputError(f"There are {len(stations):,} stations. Give at most {MAX_STATIONS:,}.")
    if not stations:
        nothing = np.empty(0)
        return Network((), nothing + 0j, nothing, nothing + 0j, nothing > 0, nothing)
    frame, lattice = layout.frame, layout.lattice
    places = np.array([complex(station.x, station.y) for station in stations])
    for crs in {station.crs for station in stations}:
        these = np.array([station.crs == crs for station in stations])
        places[these] = frame.from_crs(
            places[these], spatial_reference(crs) if crs else frame.map_crs
        )
    names = np.array([station.name for station in stations], dtype=object)

    near = lattice.distances(places) <= MAX_DISTANCE_M
    if not near.any():
        raise InputError(
            f"There is no usable station: all are more than {MAX_DISTANCE_M // 1000} km from the "
            "DEM. Their x and y (longitude and latitude) may be swapped, or the CRS of the "
            "stations or the DEM may be wrong."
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
