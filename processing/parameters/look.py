"""How a run's maps look: where their colours are fixed, and which DEM shades them."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from ...windmass_plugin.core.breaks import NO_BREAKS, Breaks, parse_breaks
from ..call import Call
from ..declare import Definition, text_input
from .rasters import read_raster

if TYPE_CHECKING:
    from ...windmass_plugin import Raster

_EXAMPLES = {"speed": "4, 5, 6, 7, 8", "power": "100, 200, 400, 800", "energy": "2000, 4000, 6000"}


class Look(NamedTuple):
    """The user's breaks, and the DEM for the hillshade if the algorithm was given one."""

    breaks: Breaks = NO_BREAKS
    dem: Raster | None = None


def colour_breaks(unnamed: str = "speed", *, advanced: bool = True) -> Definition:
    """Declare the breaks. Bare numbers are those of the quantity `unnamed`."""
    definition = text_input(
        "BREAKS",
        "Fixed colour breaks",
        f"Rising values of the {unnamed}, such as {_EXAMPLES[unnamed]}, so that runs can be "
        "compared. Name any other map, as in 'speed: 4, 6, 8; power: 100, 400'. Left empty, the "
        "colours fit each map's own range.",
        advanced=advanced,
    )
    definition.setMetadata({"unnamed": unnamed})
    return definition


def read_look(call: Call) -> Look:
    """Return the look of an algorithm's maps. One that declares no breaks has the usual look."""
    declared = call.algorithm.parameterDefinition
    if not declared("BREAKS"):
        return Look()
    breaks = parse_breaks(call.text("BREAKS") or "", declared("BREAKS").metadata()["unnamed"])
    if not (declared("DEM") and call.given("DEM")):
        return Look(breaks)
    return Look(breaks, read_raster(call, "DEM", "DEM_BAND" if declared("DEM_BAND") else None))
