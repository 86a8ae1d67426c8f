"""The main job's three steps: interpolate, adjust, and extract levels."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace

from .adjustment.adjust import adjust
from .adjustment.interface import Nodes
from .adjustment.plane.obstacles import with_obstacles
from .adjustment.setup import Setup
from .errors import InputError
from .field import NodalChange, WindField
from .guess.first_guess import FirstGuess
from .levels.maps import WindMaps, check_below_lid, extract_levels
from .levels.vectors import vector_stride
from .progress import Progress
from .quantities import as_metadata
from .settings import Settings
from .situation import Inputs, Situation, read_situation
from .terrain.grid import Grid


@dataclass(frozen=True, eq=False)
class Run:
    """What one step hands to the next, in memory or as a field file."""

    situation: Situation
    settings: Settings
    field: WindField
    notes: dict[str, str]  # the inputs, the values that were picked, and the warnings so far
    adjusted: bool = False
    edits: NodalChange | None = None  # what another program changed in a first guess's file
    nodes: Nodes | None = None  # the solver's; not kept in a file

    @property
    def metadata(self) -> dict[str, str]:
        return as_metadata({**self.settings.described(), **self.notes})


def interpolate(inputs: Inputs, settings: Settings, progress: Progress) -> Run:
    situation = read_situation(inputs, settings, progress.part(0, 0.7))
    grid = situation.terrain.grid
    field = FirstGuess(situation, settings).build(situation.network.winds, progress)
    progress.advance(1)
    return Run(situation, settings, field, with_warnings(input_notes(inputs, grid), progress))


def input_notes(inputs: Inputs, grid: Grid) -> dict[str, str]:
    rows = [[s.name, s.x, s.y, s.height, s.speed, s.direction] for s in inputs.stations]
    notes = {name: os.path.basename(raster.path) for name, raster in inputs.rasters.items()}
    notes |= {
        "stations": json.dumps(rows, default=float),
        "resolution": f"{grid.lattice.cell:.10g}",
        "lid_height": f"{grid.headroom:.10g}",
    }
    if inputs.extent:
        notes["extent"] = ",".join(f"{edge:.10g}" for edge in inputs.extent)
    if inputs.background is not None:
        notes |= inputs.background.described()
    return notes


def adjust_run(
    run: Run, settings: Settings, progress: Progress, obstacles: Sequence[str] = ()
) -> Run:
    if run.adjusted:
        raise InputError("This field is already adjusted. Give the interpolation's output instead.")
    situation = with_obstacles(run.situation, obstacles, settings, progress)
    setup = Setup(situation, settings, progress)
    progress.log(setup.described())
    first_guess = FirstGuess(situation, settings, run.edits, setup.effects)
    field, nodes = adjust(first_guess, run.field, setup, settings, progress)
    notes = with_warnings({**run.notes, "alpha": setup.alpha_text}, progress)
    return Run(situation, settings, field, notes, adjusted=True, nodes=nodes)


def extract(run: Run, settings: Settings, progress: Progress) -> WindMaps:
    terrain = run.situation.terrain
    check_below_lid(settings.levels, terrain.grid.headroom)
    if not run.adjusted:
        progress.warn("This field is only the first guess. Adjust it to see the terrain's effect.")
    maps = extract_levels(run.field, terrain, settings, progress)
    spacing = terrain.grid.lattice.cell * vector_stride(terrain.layout, settings.vector_spacing)
    notes = with_warnings({**run.notes, "vector_spacing": f"{spacing:.10g}"}, progress)
    return replace(maps, metadata=replace(run, settings=settings, notes=notes).metadata)


def all_steps(inputs: Inputs, settings: Settings, progress: Progress) -> tuple[Run, WindMaps]:
    run = interpolate(inputs, settings, progress.part(0, 0.05))
    check_below_lid(settings.levels, run.field.grid.headroom)
    run = adjust_run(run, settings, progress.part(0.05, 0.95), inputs.obstacles)
    return run, extract(run, settings, progress.part(0.95, 1))


def with_warnings(notes: dict[str, str], progress: Progress) -> dict[str, str]:
    earlier = json.loads(notes.get("warnings", "[]"))
    warnings = list(dict.fromkeys([*earlier, *progress.warnings]))
    return {**notes, "warnings": json.dumps(warnings, ensure_ascii=False)}
