"""The main job's three steps: interpolate, adjust, and extract levels."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from .adjustment.adjust import adjust
from .adjustment.interface import Nodes
from .adjustment.plane.obstacles import with_obstacles
from .adjustment.setup import Setup
from .errors import InputError
from .field import NodalChange, WindField
from .guess.first_guess import FirstGuess
from .levels.maps import WindMaps, check_levels, extract_levels
from .levels.vectors import vector_stride
from .memory import Budget
from .quantities import as_metadata
from .region.workplace import workplace
from .scene import Scene
from .settings import Settings
from .situation import Inputs, Situation, read_situation
from .support.progress import Progress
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
        return as_metadata(self.settings.described() | self.notes)


def interpolate(inputs: Inputs, settings: Settings, progress: Progress) -> Run:
    return _interpolated(
        read_situation(inputs, settings, progress.part(0, 0.7)), inputs, settings, progress
    )


def _interpolated(
    situation: Situation, inputs: Inputs, settings: Settings, progress: Progress
) -> Run:
    grid = situation.terrain.grid
    field = FirstGuess(Scene.of(situation, settings), settings).build(
        situation.network.winds, progress
    )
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
    notes |= _obstacle_notes(inputs.obstacles)
    if inputs.extent:
        notes["extent"] = ",".join(f"{edge:.10g}" for edge in inputs.extent)
    if inputs.background is not None:
        notes |= inputs.background.described()
    return notes


def _obstacle_notes(obstacles: Sequence[str]) -> dict[str, str]:
    return {"obstacles": f"{len(obstacles)} polygons"} if obstacles else {}


def adjust_run(
    run: Run, settings: Settings, progress: Progress, obstacles: Sequence[str] = ()
) -> Run:
    if run.adjusted:
        raise InputError("This field is already adjusted. Give the interpolation's output instead.")
    situation = with_obstacles(run.situation, obstacles, settings, progress)
    setup = Setup(situation, settings, progress)
    progress.log(setup.described())
    first_guess = FirstGuess(setup.scene, settings, run.edits, setup.effects)
    field, nodes = adjust(first_guess, run.field, setup, progress)
    notes = with_warnings(
        {**run.notes, **_obstacle_notes(obstacles), "alpha": setup.alpha_text}, progress
    )
    return Run(situation, settings, field, notes, adjusted=True, nodes=nodes)


def extract(run: Run, settings: Settings, progress: Progress) -> WindMaps:
    check_levels(run.field.grid, settings, progress)
    if not run.adjusted:
        progress.warn("This field is only the first guess. Adjust it to see the terrain's effect.")
    maps = extract_levels(run.field, run.situation.terrain, settings, progress)
    return _with_metadata(maps, run.notes, progress)


def _with_metadata(maps: WindMaps, notes: dict[str, str], progress: Progress) -> WindMaps:
    layout, settings = maps._layout, maps.settings
    spacing = layout.lattice.cell * vector_stride(layout, settings.vector_spacing)
    notes = with_warnings({**notes, "vector_spacing": f"{spacing:.10g}"}, progress)
    return replace(maps, metadata=as_metadata(settings.described() | notes))


@contextmanager
def all_steps(
    inputs: Inputs, settings: Settings, budget: Budget, progress: Progress
) -> Iterator[tuple[Run | None, WindMaps]]:
    """A tiled run has no `Run`, and its maps can be read only within the `with`."""
    situation = read_situation(inputs, settings, progress.part(0, 0.035), budget)
    grid = situation.terrain.grid
    check_levels(grid, settings, Progress())
    with workplace(situation.tiling, budget, progress) as place:
        if place:
            from .region.field import map_region

            situation = with_obstacles(situation, inputs.obstacles, settings, progress)
            maps, alpha = map_region(situation, settings, place, progress.part(0.035, 1))
            yield None, _with_metadata(maps, input_notes(inputs, grid) | {"alpha": alpha}, progress)
        else:
            run = _interpolated(situation, inputs, settings, progress.part(0.035, 0.05))
            run = adjust_run(run, settings, progress.part(0.05, 0.95), inputs.obstacles)
            yield run, extract(run, settings, progress.part(0.95, 1))


def with_warnings(notes: dict[str, str], progress: Progress) -> dict[str, str]:
    earlier = json.loads(notes.get("warnings", "[]"))
    warnings = list(dict.fromkeys([*earlier, *progress.warnings]))
    return {**notes, "warnings": json.dumps(warnings, ensure_ascii=False)}
