"""The parameters that only the phone map has: an overlay, a title, a live feed and times."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from qgis.core import QgsGeometry, QgsProcessingParameterString, QgsRectangle

from ...windmass_plugin.core.errors import InputError
from ...windmass_plugin.core.progress import Progress
from ...windmass_plugin.reading.stations.station import Station
from ..call import Call
from ..declare import LINES, POLYGONS, Definition, described, features_input, number, text_input
from . import clock, rasters, stations
from .sources import feature_source, point_source, shapes_in

if TYPE_CHECKING:
    import numpy as np

_USUAL_MINUTES = 5
_MOST_VERTICES, _FINEST_SHARE, _COARSEST_SHARE = 100_000, 1e-4, 3e-3


def phone() -> Iterator[Definition]:
    """Declare the overlay, the title, the feed and the stations' times."""
    yield features_input(
        "OVERLAY",
        "Lines or polygons to show",
        [LINES, POLYGONS],
        "Roads, rivers or districts to find one's way by, in any CRS. "
        "Only their outlines are drawn.",
    )
    yield described(
        QgsProcessingParameterString("TITLE", "Title", "Wind map"),
        "The heading of the page, such as the incident's name.",
    )
    yield text_input(
        "FEED",
        "Address of a GeoJSON feed",
        "Features with name, speed_ms, direction_deg and time_utc, and height_m for a mast. The "
        "server must allow any origin (CORS). Whoever has the page can read this address.",
    )
    yield number(
        "REFRESH_MINUTES",
        "Minutes between refreshes",
        f"How often the page asks the feed. Left empty, it is {_USUAL_MINUTES}.",
        lowest=0.01,
        highest=1440,
    )
    yield stations.field("TIME_FIELD", "Time field", "When each station measured.", "time_utc")
    yield from clock.clock()


def read_feed(call: Call) -> tuple[str, float] | None:
    """Return the feed's address and the minutes between refreshes, or None without a feed."""
    address = (call.text("FEED") or "").strip()
    return (address, call.number("REFRESH_MINUTES") or _USUAL_MINUTES) if address else None


def read_times(call: Call, measured: Sequence[Station], progress: Progress) -> dict[Station, float]:
    """Return when each station measured, in seconds since 1970 UTC. Undated ones are left out."""
    from ...windmass_plugin.reading.records.moment_times import measuring_times
    from ...windmass_plugin.reading.records.rows import RecordFields

    zone, order = clock.read_clock(call)
    fields = RecordFields(
        stations.read_fields(call), call.text("TIME_FIELD"), zone=zone, date_order=order
    )
    clock.warn_of_lost_offsets(point_source(call, "STATIONS"), zone, progress)
    layer = stations.station_table(call, call.read("RasterLayer", "DEM").crs())
    return measuring_times(measured, layer, fields, progress)


def read_overlay(call: Call, progress: Progress) -> list[np.ndarray]:
    """Return the overlay's lines as x + iy in the DEM's CRS, clipped to the map and simplified."""
    import numpy as np

    if not call.given("OVERLAY"):
        return []
    dem = call.read("RasterLayer", "DEM")
    source = feature_source(call, "OVERLAY")
    extent = rasters.read_extent(call)
    area = QgsRectangle(*extent) if extent else dem.extent()
    lines = []
    for shape in shapes_in(call, source, dem.crs()):
        progress.check()
        if shape.boundingBox().intersects(area):
            shape.convertToStraightSegment()
            outline = QgsGeometry(shape.constGet().boundary()) if shape.area() else shape
            lines += outline.intersection(QgsGeometry.fromRect(area)).asGeometryCollection()
    lines = [line for line in lines if line.length() > 0]
    if not lines:
        progress.warn(
            f"'{source.sourceName()}' has no line or outline on the map. Check it and its CRS."
        )
    share = _FINEST_SHARE
    while share < _COARSEST_SHARE:
        tolerance = share * max(area.width(), area.height())
        lines = [line.simplify(tolerance) for line in lines if line.length() > tolerance]
        if sum(line.constGet().nCoordinates() for line in lines) <= _MOST_VERTICES:
            return [np.array([complex(p.x(), p.y()) for p in line.vertices()]) for line in lines]
        share *= 2
    raise InputError(
        f"'{source.sourceName()}' has too much detail for a phone. Select its main features."
    )
