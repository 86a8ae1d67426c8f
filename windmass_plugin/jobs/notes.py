"""The notes on a run's inputs and warnings that go into its outputs' metadata."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence

import numpy as np

from ..core.geometry.grid import Grid
from ..core.progress import Progress
from ..core.settings import Settings
from ..core.wind import wind_direction
from ..flow.site import Site
from ..reading.inputs import Inputs
from ..reading.records.alignment import AlignedRecord
from ..reading.records.readings import time_text
from ..reading.terrain.dem import Terrain


def input_notes(inputs: Inputs, grid: Grid) -> dict[str, str]:
    """The notes that describe a run's rasters, stations, grid and other inputs."""
    rows = [[s.name, s.x, s.y, s.height, s.speed, s.direction] for s in inputs.stations]
    notes = {name: os.path.basename(raster.path) for name, raster in inputs.rasters.items()}
    notes |= {
        "stations": json.dumps(rows, default=float),
        "resolution": f"{grid.lattice.cell:.10g}",
        "lid_height": f"{grid.headroom:.10g}",
    }
    notes |= obstacle_notes(inputs.obstacles)
    if inputs.extent:
        notes["extent"] = ",".join(f"{edge:.10g}" for edge in inputs.extent)
    if inputs.background is not None:
        notes |= inputs.background.described()
    if inputs.gridded:
        notes["climate" if inputs.gridded.is_generalised else "gridded"] = inputs.gridded.name
    return notes


def station_notes(
    terrain: Terrain, site: Site, settings: Settings, record: AlignedRecord | None = None
) -> dict[str, str]:
    """The note that maps label their stations from: the wind of each, or its mean in a `record`."""
    network, frame = site.network, terrain.layout.frame
    if not network.names:
        return {"station_winds": "[]"}
    places = frame.to_crs(network.places, frame.map_crs)
    if record is None:
        given = network.winds / frame.rotation(network.places, settings.north)
        winds = [abs(given), np.nan_to_num(wind_direction(given))]
    else:
        winds = [np.ma.masked_invalid(abs(record.winds)).mean(axis=0).filled(np.nan)]
    table = np.column_stack([places.real, places.imag, network.heights, *winds])
    rows = [
        [name, *(float(f"{cell:.10g}") for cell in cells[:2]), *cells[2:].round(3).tolist()]
        for name, cells in zip(network.names, table)
        if np.isfinite(cells).all()
    ]
    return {"station_winds": json.dumps(rows)}


def obstacle_notes(obstacles: Sequence[str]) -> dict[str, str]:
    """The note that counts the obstacles, if there are any."""
    return {"obstacles": f"{len(obstacles)} polygons"} if obstacles else {}


def with_warnings(notes: dict[str, str], progress: Progress) -> dict[str, str]:
    """The notes with the run's warnings so far added to their JSON list, each one once."""
    earlier = json.loads(notes.get("warnings", "[]"))
    warnings = list(dict.fromkeys([*earlier, *progress.warnings]))
    return {**notes, "warnings": json.dumps(warnings, ensure_ascii=False)}


def record_notes(record: AlignedRecord) -> dict[str, str]:
    """The notes that describe a record's stations and period."""
    notes = {"stations": json.dumps([[s.name, s.x, s.y, s.height] for s in record.stations])}
    if not record.is_dated:
        return notes
    return notes | {
        "period": "/".join(time_text(time) for time in record.times[[0, -1]]),
        "steps": str(len(record.times)),
        "time_step": f"{record.step / 60:g}",
    }
