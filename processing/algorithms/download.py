"""windmass:download, from an extent to terrain, land cover and winds."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, Callable

from qgis.core import (
    QgsProcessing,
    QgsProcessingOutputString,
    QgsProcessingParameterAuthConfig,
    QgsProcessingParameterExtent,
    QgsProcessingParameterNumber,
    QgsProcessingParameterVectorDestination,
)

from ...windmass_plugin.core.errors import InputError
from ...windmass_plugin.core.formats import WGS84
from ...windmass_plugin.core.progress import Progress
from ...windmass_plugin.reading.services import catalogue
from ..base import ToolboxGroup, WindMassAlgorithm
from ..call import Call
from ..declare import POINTS, Definition, described, enumeration
from ..options import chosen_addresses, chosen_cache
from ..outputs.files import raster_output
from ..outputs.project_layers import ProjectLayers
from ..parameters.rasters import wkt_of
from ..styling.downloads import style_land_cover, style_record
from ..styling.loading import after_loading
from ..styling.tree import put_under_maps

if TYPE_CHECKING:
    from ...windmass_plugin.jobs.download import Downloads

_OUTPUTS = {f"OUTPUT_{role.upper()}": role for role in ("dem", "land_cover", "record", "stations")}
_NUMBERS = ("FIRST_YEAR", "LAST_YEAR", "FORECAST_DAYS", "STATION_COUNT")


class DownloadAlgorithm(WindMassAlgorithm):
    """Fetches a DEM, land cover and a record for an extent, from public services."""

    ID = "download"
    TITLE = "Download terrain, land cover and wind"
    GROUP = ToolboxGroup.STATIONS
    SUMMARY = "Fetches what a wind map needs for any area: Copernicus DEM, WorldCover and ERA5."
    HELP = """
        Draw the area to map. This fetches its terrain from Copernicus GLO-30, its land cover from
        ESA WorldCover, and a weather model's hourly winds, each with the margin that the model
        needs. It can also fetch the records of NOAA's nearest weather stations. Only the outputs
        that you ask for are fetched.

        Then run 'Wind resource from records' with the terrain, the land cover, the same extent,
        and the wind record as its stations. It knows that these winds are a weather model's.

        <b>Open-Meteo's free service is for non-commercial use only.</b> For commercial work, give a
        key of theirs, or choose NASA POWER. The log and each output hold the sources' credits.

        What was fetched is kept on disk, so a cancelled or failed run goes on where it stopped.
        This is the only part of WindMass that uses the network, and it follows QGIS's proxy
        settings.
    """

    def initAlgorithm(self, configuration: object = None) -> None:
        super().initAlgorithm(configuration)
        # An extent that was typed without a CRS would mean something else to the next step.
        self.addOutput(QgsProcessingOutputString("AREA", "The extent with its CRS"))

    def declare(self) -> Iterator[Definition]:
        yield described(
            QgsProcessingParameterExtent("EXTENT", "Extent"),
            "The area to map, up to 300 km a side. The margin that the model needs is added.",
            advanced=False,
        )
        yield enumeration(
            "WIND_SOURCE",
            "Source of the wind",
            [
                "ERA5, from Open-Meteo (non-commercial, or with a key)",
                "MERRA-2, from NASA POWER (any use)",
                "ECMWF's forecast, from Open-Meteo (non-commercial, or with a key)",
            ],
            "ERA5 has winds at 10 and 100 m on a grid of 25 km, from 1940. MERRA-2 has them at 10 "
            "and 50 m on a grid of 55 km, from 2001. The forecast covers the coming days.",
            advanced=False,
            optional=True,
        )
        years = catalogue.EARLIEST_YEAR, 9999
        yield _whole("FIRST_YEAR", "First year", "Left empty, ten years are fetched.", None, *years)
        yield _whole(
            "LAST_YEAR", "Last year", "Left empty, it is the last whole year.", None, *years
        )
        yield _whole(
            "FORECAST_DAYS",
            "Days of forecast",
            "How many days the forecast covers, from the start of today in UTC.",
            catalogue.USUAL_FORECAST_DAYS,
            1,
            catalogue.MOST_FORECAST_DAYS,
        )
        yield _whole(
            "STATION_COUNT",
            "Number of NOAA's stations",
            "So many of the nearest stations with wind are fetched, if you ask for that output.",
            catalogue.USUAL_STATIONS,
            1,
            catalogue.MOST_STATIONS,
        )
        yield described(
            QgsProcessingParameterAuthConfig("KEY", "Open-Meteo's key", optional=True),
            "For commercial use. Create a configuration of the kind Basic, with the key as its "
            "password. QGIS stores it encrypted, and logs only the configuration's ID.",
        )
        yield raster_output("OUTPUT_DEM", "Terrain", "Heights in metres in UTM, with the sea at 0.")
        yield raster_output(
            "OUTPUT_LAND_COVER", "Land cover", "ESA WorldCover's classes, to 100 km upwind."
        )
        yield _record_output(
            "OUTPUT_RECORD", "Wind record", "A point for each hour, height and node of the model."
        )
        yield _record_output(
            "OUTPUT_STATIONS", "NOAA's stations", "A point for each reading.", by_default=False
        )

    def execute(self, call: Call, progress: Progress) -> dict[str, Any]:
        from ...windmass_plugin.jobs.download import download
        from ..network import qgis_transport, stored_key

        box, crs = call.read("Extent", "EXTENT"), call.read("ExtentCrs", "EXTENT")
        call = _with_files(call)
        paths = {name: call.read("OutputLayer", name) for name in _OUTPUTS if call.given(name)}
        options: dict[str, Any] = {_OUTPUTS[name]: path for name, path in paths.items()}
        options |= {name.lower(): _read_whole(call, name) for name in _NUMBERS}
        source = int(call.number("WIND_SOURCE") or 0)
        needs_key = "OUTPUT_RECORD" in paths and source != catalogue.WindSource.NASA_POWER
        downloads = download(
            (box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()),
            wkt_of(crs) or WGS84,
            progress,
            wind_source=source,
            key=stored_key(call.read("String", "KEY")) if needs_key and call.given("KEY") else None,
            addresses=chosen_addresses(),
            cache=chosen_cache(),
            transport=qgis_transport,
            holder=ProjectLayers(call.context.project()),
            **options,
        )
        _show(call, paths, downloads)
        edges = box.xMinimum(), box.xMaximum(), box.yMinimum(), box.yMaximum()
        named = (crs.authid() or f"WKT:{crs.toWkt()}") if crs.isValid() else WGS84
        return {**paths, "AREA": f"{','.join(map(repr, edges))} [{named}]"}


def _whole(
    name: str, label: str, help_text: str, default: int | None, lowest: int, highest: int
) -> Definition:
    kind = QgsProcessingParameterNumber.Type.Integer
    definition = QgsProcessingParameterNumber(name, label, kind, default, True, lowest, highest)
    return described(definition, help_text, advanced=default is not None)


def _read_whole(call: Call, name: str) -> int | None:
    value = call.number(name)
    if value is not None and not value.is_integer():
        raise InputError(f"{value:g} is no whole number. Correct {name}.")
    return None if value is None else int(value)


def _record_output(name: str, label: str, help_text: str, *, by_default: bool = True) -> Definition:
    """Declare a record. It is always a file, since a layer in memory is slow and has no credits."""
    definition = QgsProcessingParameterVectorDestination(
        name, label, POINTS, None, True, by_default
    )
    return described(definition, f"{help_text} It must be a GeoPackage.", advanced=False)


def _with_files(call: Call) -> Call:
    """Return the call with a temporary file for each output that a script wants in memory."""
    names = [name for name in _OUTPUTS if str(call.parameters.get(name)).startswith("memory:")]
    files = dict.fromkeys(names, QgsProcessing.TEMPORARY_OUTPUT)
    return replace(call, parameters={**call.parameters, **files})


def _show(call: Call, paths: dict[str, str], downloads: Downloads) -> None:
    rows = downloads._first_rows
    styles: dict[str, Callable[[Any], None]] = {
        "OUTPUT_DEM": lambda _: None,
        "OUTPUT_LAND_COVER": style_land_cover,
        "OUTPUT_RECORD": lambda layer: style_record(layer, rows["record"], "diamond"),
        "OUTPUT_STATIONS": lambda layer: style_record(layer, rows["stations"], "triangle"),
    }
    for name in filter(call.is_to_be_loaded, paths):
        # The outputs are declared from the lowest layer up.
        higher = list(paths.values())[list(paths).index(name) + 1 :]
        is_raster = name in ("OUTPUT_DEM", "OUTPUT_LAND_COVER")
        action = partial(_apply, styles[name], higher if is_raster else None)
        after_loading(call.context, paths[name], action)


def _apply(style: Callable[[Any], None], higher: list[str] | None, layer: Any, _: object) -> None:
    style(layer)
    node = layer.project() and layer.project().layerTreeRoot().findLayer(layer.id())
    if node is not None and higher is not None:
        put_under_maps(node, higher)
