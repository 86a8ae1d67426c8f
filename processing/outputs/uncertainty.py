"""The outputs that say how sure a resource is, and where to measure next."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingParameterNumber, QgsWkbTypes

from ...windmass_plugin.core import quantities
from ..call import Call
from ..declare import POINTS, POLYGONS, Definition, described, features_input, features_output
from ..parameters.sources import read_polygons
from . import files
from .sinks import Features, Results, field, point

if TYPE_CHECKING:
    from ...windmass_plugin import WindResource

OUTPUT_MASTS = "OUTPUT_MASTS"
# Each map's parameter, and the job's name for it.
UNCERTAINTY_MAPS = {"OUTPUT_UNCERTAINTY": "uncertainty", "OUTPUT_CHANCE": "chance"}
_MAST_FIELDS = ("height_m", "speed_ms", "before_pct", "after_pct")


def uncertainty_options() -> Iterator[Definition]:
    """Declare the class whose chance is mapped, and how many masts to propose for which ground."""
    whole = QgsProcessingParameterNumber.Type.Integer
    yield described(
        QgsProcessingParameterNumber(
            "CHANCE_CLASS",
            "Chance: the class to reach",
            whole,
            quantities.USUAL_CHANCE_CLASS,
            True,
            2,
            7,
        ),
        "The map of the chance shows how likely each cell is to have this wind class or a higher.",
    )
    yield described(
        QgsProcessingParameterNumber(
            "MAST_COUNT",
            "Next masts: how many",
            whole,
            quantities.USUAL_NEXT_MASTS,
            True,
            1,
            quantities.MOST_NEXT_MASTS,
        ),
        "The most places to propose for new masts. Each counts on those ranked before it.",
    )
    yield features_input(
        "MAST_AREAS",
        "Next masts: the ground that matters",
        [POLYGONS],
        "The masts are placed within these polygons, so as to make the map there surest. Left "
        "empty, it is the windiest fifth of the map.",
        advanced=True,
    )


def uncertainty_outputs() -> Iterator[Definition]:
    """Declare the maps of the uncertainty and of the chance, and the proposed masts."""
    yield files.raster_output(
        "OUTPUT_UNCERTAINTY",
        quantities.UNCERTAINTY.title,
        "One standard deviation of the long-term mean speed, in m/s; a band for each level.",
    )
    yield files.raster_output(
        "OUTPUT_CHANCE",
        "Chance of reaching a class",
        "How likely the chosen class or a higher one is, from 0 to 1; a band for each level.",
    )
    yield features_output(
        OUTPUT_MASTS,
        quantities.NEXT_MASTS.title,
        POINTS,
        "Ranked places where a mast as tall as the top level would most reduce the uncertainty.",
        by_default=False,
    )


def register_uncertainty(call: Call, results: Results) -> dict[str, Any]:
    """Register the requested outputs, and return their arguments of `map_resource`."""
    options: dict[str, Any] = {
        "chance_class": call.number("CHANCE_CLASS") or quantities.USUAL_CHANCE_CLASS
    }
    if call.given(OUTPUT_MASTS):
        options["next_masts"] = call.number("MAST_COUNT") or quantities.USUAL_NEXT_MASTS
        options["mast_areas"] = read_polygons(
            call, "MAST_AREAS", call.read("RasterLayer", "DEM").crs()
        )
    for name, role in UNCERTAINTY_MAPS.items():
        results.file(name, role)
    results.layer(OUTPUT_MASTS, _mast_features)
    return options


def _mast_features(resource: WindResource) -> Features:
    masts: Any = resource.next_masts
    rows = [
        (point(complex(x, y)), [rank, float(height), float(speed), 100 * before, 100 * after])
        for rank, (x, y, height, speed, before, after) in enumerate(zip(*masts), 1)
    ]
    columns = [field("rank", int), *(field(name, float) for name in _MAST_FIELDS)]
    crs = QgsCoordinateReferenceSystem.fromWkt(resource.crs)
    return Features(columns, QgsWkbTypes.Type.Point, crs, lambda _: rows)
