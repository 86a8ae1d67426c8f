"""The outputs of one moment: declaring them and saving them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, cast

from qgis.core import QgsCoordinateReferenceSystem, QgsWkbTypes

from ...windmass_plugin.core import quantities
from ..call import Call
from ..declare import POINTS, Definition, features_output
from ..parameters.field import FILE_FILTER
from ..parameters.look import colour_breaks
from .files import file_output, kmz_output, raster_output
from .mesh import OUTPUT_MESH, mesh_features
from .rim import OUTPUT_RIM, rim_features, rim_output
from .sinks import Features, Results, field, point

if TYPE_CHECKING:
    from ...windmass_plugin import WindMaps
    from ...windmass_plugin.jobs.steps import MomentResult

# Parameter: (the engine's name for it, quantity, help).
_RASTERS = {
    "OUTPUT_SPEED": ("speed", quantities.SPEED, "√(u² + v² + w²) in m/s."),
    "OUTPUT_DIRECTION": (
        "direction",
        quantities.DIRECTION,
        "Where the wind comes from, in degrees clockwise from north; empty in a calm.",
    ),
    "OUTPUT_POWER": ("power", quantities.POWER, "½ × air density × speed³ in W/m²."),
    "OUTPUT_CLASS": ("wind_class", quantities.CLASS, "The power density's class, from 1 to 7."),
}
_VECTORS, _FIELD = "OUTPUT_VECTORS", "OUTPUT_FIELD"


def map_outputs() -> Iterator[Definition]:
    """Declare the four rasters with their breaks, the vectors, the rim and the KMZ."""
    yield colour_breaks()
    for name, (_, quantity, meaning) in _RASTERS.items():
        yield raster_output(
            name, quantity.title, f"{meaning} A GeoTIFF with a band for each level."
        )
    yield features_output(
        _VECTORS,
        quantities.VECTORS.title,
        POINTS,
        "Points with u, v, w, speed, direction and height_m, for all levels in one layer.",
    )
    yield rim_output()
    yield kmz_output("with their legends, the arrows and the stations")


def field_output(label: str, *, by_default: bool) -> Definition:
    """Declare the NetCDF file of the 3-D wind field."""
    help_text = "The whole 3-D field as CF NetCDF, for the other WindMass steps or for xarray."
    return file_output(_FIELD, f"{label} (NetCDF)", FILE_FILTER, help_text, by_default=by_default)


def moment_results(call: Call) -> Results:
    """Return the `Results` with the requested maps, vectors, field file and mesh registered."""
    results = Results(call)
    for name, (role, _, _) in _RASTERS.items():
        results.file(name, role)
    results.file(_FIELD, "field", "FileOutput")
    results.file("OUTPUT_KMZ", "kmz", "FileOutput")
    results.layer(_VECTORS, _vector_features, "vectors")
    results.layer(OUTPUT_MESH, mesh_features)
    results.layer(OUTPUT_RIM, _rim_features)
    return results


def _vector_features(result: MomentResult) -> Features:
    points = result.vectors()
    return Features(
        [field(name, float) for name in points.fields],
        QgsWkbTypes.Type.Point,
        QgsCoordinateReferenceSystem.fromWkt(points.crs),
        lambda progress: ((point(place), cells) for place, cells in points.rows(progress)),
    )


def _rim_features(result: MomentResult) -> Features:
    maps = cast("WindMaps", result.maps)
    return rim_features(maps.metadata, maps.crs)
