"""The ground's altitude for the air's density, where no terrain is modelled."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ..call import Call
from ..declare import Definition, number, raster_input
from . import rasters

if TYPE_CHECKING:
    from ...windmass_plugin import Raster


def ground() -> Iterator[Definition]:
    """Declare an optional DEM, and one altitude to use without it."""
    yield raster_input(
        "DEM",
        "Terrain (DEM)",
        "Ground heights above sea level, in any CRS, for the air's density.",
        advanced=False,
    )
    yield number(
        "ALTITUDE",
        "Ground altitude, without a DEM (m)",
        "The ground's height above sea level. With neither this nor a DEM, it is taken as 0.",
        lowest=-500,
        highest=9000,
        advanced=False,
    )


def read_ground(call: Call) -> Raster | float | None:
    """Return the DEM, or else the altitude in metres above sea level, or else None."""
    if call.given("DEM"):
        return rasters.read_raster(call, "DEM", "DEM_BAND")
    return call.number("ALTITUDE")
