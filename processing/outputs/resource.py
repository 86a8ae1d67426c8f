"""The outputs of a resource: declaring them, saving them, and having them styled."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import datetime, timezone
from functools import partial
from typing import TYPE_CHECKING, Any

from qgis.core import QgsWkbTypes

from ...windmass_plugin.core import quantities
from ...windmass_plugin.core.errors import InputError
from ...windmass_plugin.core.progress import Progress
from ...windmass_plugin.reading.stations.times.clock import utc_seconds
from ..call import Call
from ..declare import POINTS, Definition, features_output, number, text_input
from ..parameters import clock
from ..parameters.look import colour_breaks
from ..parameters.own_points import OwnPoints
from . import files
from .rim import OUTPUT_RIM, rim_features, rim_output
from .sinks import Features, Results, Row, field, point, utc
from .uncertainty import register_uncertainty, uncertainty_options, uncertainty_outputs

if TYPE_CHECKING:
    from ...windmass_plugin import WindResource

_MEANS = {
    "SPEED": (quantities.SPEED, "Mean speed", "The mean of √(u² + v² + w²), in m/s"),
    "POWER": (
        quantities.POWER,
        "Mean power density",
        "The mean of ½ × air density × speed³, in W/m²",
    ),
    "CLASS": (quantities.CLASS, "Wind class", "The mean power density's class, from 1 to 7"),
}
_OTHERS = {
    "WEIBULL_A": (
        quantities.WEIBULL_A,
        "The scale in m/s of the fit that keeps mean speed and power",
    ),
    "WEIBULL_K": (quantities.WEIBULL_K, "The shape of the fit that keeps mean speed and power"),
    "DIRECTION": (quantities.PREVAILING, "Where the wind most often comes from, in degrees"),
}
# Each map's parameter, and the job's name for it.
_MAPS = {
    "OUTPUT_SPEED": "speed",
    "OUTPUT_POWER": "power",
    "OUTPUT_CLASS": "wind_class",
    **{f"OUTPUT_{name}": name.lower() for name in (*_OTHERS, *(f"MONTHLY_{n}" for n in _MEANS))},
}
_RESOURCE, _WRG, _ANIMATION, _SERIES = (
    f"OUTPUT_{name}" for name in ("RESOURCE", "WRG", "ANIMATION", "SERIES")
)
_SERIES_FIELDS = ("height_m", "u", "v", "w", "speed", "direction", "power")


def resource_outputs() -> Iterator[Definition]:
    """Declare the wind resource's outputs, and the options of the .wrg and the animation."""
    yield number(
        "WRG_LEVEL",
        "Level of the .wrg (m)",
        "A .wrg holds one height, which must be one of the levels. Left empty, it is the highest.",
        lowest=0.1,
    )
    for end, word in (("START", "first"), ("END", "last")):
        yield text_input(
            f"ANIMATION_{end}",
            f"Animation: {word} time",
            f"The animation's {word} time, such as 2010-07-01 12:00, in the time zone above. With "
            "one end only, it has 48 steps; with neither, the 48 round the windiest. A "
            "forecast has all its steps.",
        )
    yield from uncertainty_options()
    yield colour_breaks()
    for name, (_, label, meaning) in _MEANS.items():
        yield files.raster_output(f"OUTPUT_{name}", label, f"{meaning}; a band for each level.")
    yield from uncertainty_outputs()
    for name, (quantity, meaning) in _OTHERS.items():
        yield files.raster_output(
            f"OUTPUT_{name}", quantity.title, f"{meaning}; a band for each level."
        )
    for name, (_, label, meaning) in _MEANS.items():
        yield files.raster_output(
            f"OUTPUT_MONTHLY_{name}",
            f"{label} by month",
            f"{meaning}; a band for each level and month.",
        )
    yield files.raster_output(
        _RESOURCE,
        quantities.RESOURCE.title,
        "Each cell's distribution of speeds and its air density, for 'Energy yield of a turbine'.",
    )
    yield files.file_output(
        _WRG,
        "Resource grid (.wrg)",
        "WAsP resource grids (*.wrg)",
        "Twelve sectors with their Weibull fits in each cell, for wind farm programs.",
    )
    yield files.file_output(
        _ANIMATION,
        "Animation (NetCDF)",
        "NetCDF files (*.nc)",
        "Chosen steps at every level, as a mesh layer for the temporal controller.",
    )
    yield features_output(
        _SERIES,
        "Time series at the points",
        POINTS,
        "A row for each of your points and each step, with u, v, w, speed, direction and power.",
        by_default=False,
    )
    yield rim_output()
    yield files.kmz_output("with their legends and the stations")


def resource_results(
    call: Call, levels: Sequence[float], progress: Progress
) -> tuple[Results, dict[str, Any]]:
    """Return the requested outputs, and the arguments of `map_resource` that configure them."""
    results, zone_and_order = Results(call), clock.read_clock(call)
    options: dict[str, Any] = {"wrg_level": call.number("WRG_LEVEL")}
    if call.given(_SERIES) and not call.given("POINTS"):
        raise InputError("A time series needs points. Give POINTS, or leave its output empty.")
    if call.given(_SERIES):
        points = OwnPoints(call, call.read("RasterLayer", "DEM").crs(), levels, progress)
        results.layer(_SERIES, partial(_series_features, points))
        options["points"] = points.coordinates
    elif call.given("POINTS"):
        progress.warn(f"The points are not used. Ask for their time series ({_SERIES}).")
    for name, role in _MAPS.items():
        # The form asks for the monthly maps by default, and a wind climate has no months.
        if not (call.given("CLIMATE") and role.startswith("monthly")):
            results.file(name, role)
    options |= register_uncertainty(call, results)
    results.layer(OUTPUT_RIM, lambda resource: rim_features(resource.metadata, resource.crs))
    results.file(_RESOURCE, "resource")
    results.file("OUTPUT_KMZ", "kmz", "FileOutput")
    results.file(_WRG, "wrg", "FileOutput")
    results.file(_ANIMATION, "animation", "FileOutput")
    options["animation"] = [
        datetime.fromtimestamp(utc_seconds(call.text(name), name, *zone_and_order), timezone.utc)
        if call.text(name)
        else None
        for name in ("ANIMATION_START", "ANIMATION_END")
    ]
    return results, options


def show_resource(call: Call, results: Results, resource: WindResource) -> dict[str, str]:
    """Have the outputs styled when QGIS loads them, and return their paths by parameter name."""
    loaded = map(call.context.willLoadLayerOnCompletion, results.paths.values())
    # QGIS loads no file output by itself, so the animation comes with the maps.
    is_wanted = _ANIMATION in results.paths and (any(loaded) or call.is_to_be_loaded(_ANIMATION))
    return results.show(resource.metadata, [results.paths[_ANIMATION]] if is_wanted else [])


def _series_features(points: OwnPoints, resource: WindResource) -> Features:
    import numpy as np

    series: Any = resource.series
    columns = points.columns(["time_utc", *_SERIES_FIELDS])
    columns += [field("time_utc", datetime), *(field(name, float) for name in _SERIES_FIELDS)]

    def rows(progress: Progress) -> Iterator[Row]:
        stamps = list(map(utc, series.times.astype(np.int64).tolist()))
        for k in np.flatnonzero(np.isfinite(series.speed[:, 0])):
            values = np.column_stack([getattr(series, name)[k] for name in _SERIES_FIELDS[1:]])
            place, own, height = point(points.places[k]), points.cells(k), float(series.height[k])
            for block in progress.blocks(len(stamps)):
                for stamp, cells in zip(stamps[block], values[block].tolist()):
                    yield place, [*own, stamp, height, *cells]
            progress.advance((k + 1) / len(series.height))

    return Features(columns, QgsWkbTypes.Type.Point, points.crs, rows)
