"""The parameters that become the engine's `Settings`."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from typing import Any

from qgis.core import QgsProcessingParameterString

from ...windmass_plugin.core.settings import Settings, parse_levels
from ..call import Call
from ..declare import Definition, choice_setting, described, number_setting, switch_setting
from .solvers import solvers


def levels() -> Definition:
    """Declare the heights above ground to map."""
    return described(
        QgsProcessingParameterString("LEVELS", "Levels (m above ground)", "10,50,100"),
        "The heights above ground to map, in metres, separated by commas: 10,50,80.5. Include "
        "your turbines' hub height.",
        advanced=False,
    )


def grid() -> Iterator[Definition]:
    """Declare the cell size, the number of layers and the lid's height."""
    yield number_setting(
        "RESOLUTION",
        "Cell size (m)",
        "The size of the model's and the maps' cells. Halving it takes four times the time and "
        "memory. Keep it under a quarter of the width of the ridges that matter. Left empty, a "
        "size is picked that runs in seconds.",
        advanced=False,
    )
    yield number_setting(
        "LAYERS",
        "Number of layers",
        "How many layers lie between ground and lid. They thicken upward.",
    )
    yield number_setting(
        "LID_HEIGHT",
        "Height of the model's lid (m above the highest ground)",
        "The flat top of the model. A low lid squeezes the flow and exaggerates the speed-up on "
        "hills. Left empty, it is 5,000 m or three times the relief, whichever is more.",
    )


def adjustment(*, advanced: bool = True) -> Iterator[Definition]:
    """Declare α, station matching, terrain effects, open boundaries and the solver."""
    yield number_setting(
        "ALPHA",
        "Flow over hills rather than round them (α)",
        "Leave this empty for most maps: a given α switches the terrain effects off. A small α "
        "(0.1, stable air) sends air round hills, a large α sends it over them, and 1 is potential "
        "flow.",
        advanced=advanced,
    )
    yield switch_setting(
        "MATCH_STATIONS",
        "Match the stations",
        "On: the result passes through each measurement, at its own place and height. Off: the "
        "measurements only make the first guess, and the adjustment moves the wind away from them.",
        advanced=advanced,
    )
    yield switch_setting(
        "TERRAIN_EFFECTS",
        "Terrain effects (speed-up and shelter)",
        "On, with α empty: adds the speed-up on hills, shelter in their lee and a limit on steep "
        "ridges. Off, or with a given α: the published model exactly, with an empty α taken as 1.",
        advanced=advanced,
    )
    yield choice_setting(
        "OPEN_BOUNDARIES",
        "Open boundaries",
        ["West", "East", "South", "North", "Lid"],
        "Air may pass through the ticked boundaries, and not through the others. The ground is "
        "always closed. Close two opposite sides for a channel.",
    )
    yield from solvers()


def power() -> Iterator[Definition]:
    """Declare the settings of power density: Weibull k and the air density."""
    yield number_setting(
        "WEIBULL_K",
        "Weibull k, if the speeds are means",
        "Give this only where the speeds are long-term means. Power density and class then become "
        "means of a Weibull distribution with this shape: 2 is typical, and gives 1.91 times the "
        "power of a steady wind. The speed maps do not change.",
        advanced=False,
    )
    yield density()


def density() -> Definition:
    """Declare the formula for the air's density."""
    return choice_setting(
        "DENSITY",
        "Air density",
        ["Linear in altitude", "Standard atmosphere"],
        "The linear formula, 1.225 − 0.0001194 × altitude kg/m³, is too low above about 3,000 m; "
        "use the standard atmosphere there.",
    )


def vector_spacing() -> Definition:
    """Declare the distance between vector points."""
    return number_setting(
        "VECTOR_SPACING",
        "Spacing of the vectors (m)",
        "The distance between vector points, rounded to whole cells. Left empty, about 25 arrows "
        "span the map's longer side.",
    )


def read_settings(call: Call, base: Settings | None = None) -> Settings:
    """Return `base` or the defaults, with each setting that has a parameter read from the call."""
    values: dict[str, Any] = {}
    for field in dataclasses.fields(Settings):
        name = field.name.upper()
        definition = call.algorithm.parameterDefinition(name)
        if definition is None:
            continue
        if name == "LEVELS":
            given = call.raw(name)
            text = ",".join(map(str, given)) if isinstance(given, list) else call.text(name)
            values[field.name] = parse_levels(text or "")
        elif name == "TIME":
            values[field.name] = call.text(name)
        elif definition.type() == "boolean":
            values[field.name] = call.read("Boolean", name)
        elif definition.type() == "enum" and definition.allowMultiple():
            # QGIS would take an empty selection for the default.
            values[field.name] = () if call.raw(name) == [] else call.read("Enums", name)
        else:
            values[field.name] = call.number(name)
    return dataclasses.replace(base or Settings(), **values)
