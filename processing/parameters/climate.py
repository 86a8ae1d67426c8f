"""A wind climate in place of a record, and the place of its mast."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from qgis.core import QgsProcessingParameterFile, QgsProcessingParameterPoint

from ..call import Call
from ..declare import Definition, described

_FILTER = "Wind climates (*.tab *.TAB *.lib *.LIB);;All files (*)"


def climate() -> Iterator[Definition]:
    """Declare the optional wind climate, and where its mast stood."""
    yield described(
        QgsProcessingParameterFile(
            "CLIMATE", "Wind climate (.tab or .lib)", optional=True, fileFilter=_FILTER
        ),
        "Instead of a record: a mast's observed climate (.tab), or a generalised one (.lib), as "
        "the Global Wind Atlas gives for any point on Earth. It has no times, so it gives no "
        "monthly maps, time series or animation.",
        advanced=False,
    )
    yield described(
        QgsProcessingParameterPoint(
            "CLIMATE_LOCATION", "Wind climate: place of the mast", optional=True
        ),
        "Where the mast of a .tab file stood. Left empty, the place in the file is taken.",
    )


def read_climate(call: Call) -> dict[str, Any]:
    """Return the climate and its mast's place, as arguments of `map_resource`."""
    if not call.given("CLIMATE"):
        return {}
    options = {"climate": call.read("File", "CLIMATE")}
    if call.given("CLIMATE_LOCATION"):
        place = call.read("Point", "CLIMATE_LOCATION", call.read("RasterLayer", "DEM").crs())
        options["climate_location"] = place.x(), place.y()
    return options
