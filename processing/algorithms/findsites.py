"""windmass:findsites, from a wind resource to ranked candidate sites."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsGeometry,
    QgsProcessingParameterBoolean,
    QgsWkbTypes,
)

from ...windmass_plugin.core import quantities
from ...windmass_plugin.core.progress import Progress
from ..base import ToolboxGroup, WindMassAlgorithm
from ..call import Call
from ..declare import POLYGONS, Definition, described, features_output, number, raster_input
from ..outputs.sinks import Features, Results, field
from ..parameters import model, rasters, start, turbine
from ..parameters.keep_away import keep_away, read_keep_away

if TYPE_CHECKING:
    from ...windmass_plugin import CandidateSites

_LIMITS = ("MIN_CLASS", "MIN_CAPACITY", "MAX_SLOPE", "MIN_AREA")


class FindSitesAlgorithm(WindMassAlgorithm):
    """Finds the pieces of ground that meet the user's rules, and ranks them by their wind."""

    ID = "findsites"
    TITLE = "Find candidate sites"
    GROUP = ToolboxGroup.ENERGY
    SUMMARY = "Ranked polygons of windy, gentle ground that keeps its distance from your layers."
    HELP = """
        Finds the ground that is windy enough, not too steep, on land, and far enough from the
        layers that you choose. Each piece that is large enough becomes a polygon, with its rank,
        area, mean speed, power density, class and uncertainty.

        Give the output 'Wind resource' of 'Wind resource from records', and the DEM that it was
        made from. The slopes are those of the DEM's own pixels. Give land cover too, or sites may
        lie on lakes. The map's uncertain rim is always left out.

        The log says how much ground each rule leaves. If nothing is left, it says which rule to
        ease, and how far.

        <b>This is a first screening.</b> It knows nothing of access, the grid, ownership or
        permits, unless you give them as layers.
    """
    NUMBERS = (("SITE_COUNT", "Number of sites"),)

    def declare(self) -> Iterator[Definition]:
        yield rasters.resource()
        yield from rasters.dem()
        yield number(
            "HUB_HEIGHT",
            "Hub height (m)",
            "At or between the resource's levels. Left empty, it is the highest level.",
            lowest=0.1,
            advanced=False,
        )
        yield number(
            "MIN_CLASS",
            "Least wind class",
            f"From 1 to 7. Left empty, it is {quantities.USUAL_CHANCE_CLASS}, unless you give a "
            "least capacity factor.",
            lowest=1,
            highest=7,
            advanced=False,
            is_whole=True,
        )
        yield turbine.power_curve(optional=True)
        yield number(
            "MIN_CAPACITY",
            "Least capacity factor (0 to 1)",
            "The gross capacity factor of the power curve's turbine, such as 0.3.",
            lowest=0,
            highest=1,
            advanced=False,
        )
        yield number(
            "MAX_SLOPE",
            "Steepest slope (°)",
            "No part of a site lies on a steeper pixel of the DEM. A slope of 15° is 27 %.",
            lowest=0,
            highest=90,
            advanced=False,
            default=quantities.USUAL_SITE_SLOPE,
        )
        yield number(
            "MIN_AREA",
            "Least area (km²)",
            "Smaller pieces of ground are left out.",
            lowest=0,
            advanced=False,
            default=quantities.USUAL_SITE_KM2,
        )
        yield raster_input(
            "LAND_COVER",
            "Land cover",
            "Sites keep off its water. Without it, only the sea at 0 m is known as water.",
            advanced=False,
        )
        yield start.land_cover_table(advanced=True)
        yield described(
            QgsProcessingParameterBoolean("ALLOW_WATER", "Allow sites on water", False, True),
            "On, for offshore sites. The water's depth is not known.",
        )
        yield from keep_away()
        yield from turbine.curve_options()
        yield features_output(
            "OUTPUT", quantities.SITES.title, POLYGONS, "A polygon for each site, the best first."
        )

    def execute(self, call: Call, progress: Progress) -> dict[str, Any]:
        from ...windmass_plugin import find_sites

        settings = model.read_settings(call)
        options: dict[str, Any] = {name.lower(): call.number(name) for name in _LIMITS}
        options |= {
            "resource": rasters.read_raster(call, "RESOURCE"),
            "dem": rasters.read_raster(call, "DEM", "DEM_BAND"),
            "keep_away": read_keep_away(call, progress),
            **turbine.read_curve_options(call),
        }
        if call.given("LAND_COVER"):
            options["land_cover"] = rasters.read_raster(call, "LAND_COVER")
        if call.given("POWER_CURVE"):
            options["power_curve"] = call.read("File", "POWER_CURVE")
        results = Results(call)
        results.layer("OUTPUT", _features, "sites")
        found = find_sites(
            hub_height=call.number("HUB_HEIGHT"),
            outputs=results.files,
            callback=progress,
            allow_water=call.read("Boolean", "ALLOW_WATER"),
            land_cover_table=settings.land_cover_table,
            dem_unit=settings.dem_unit,
            sea_level=settings.sea_level,
            host=results.host(),
            **options,
        )
        paths = results.show(found.metadata)
        # A temporary layer has no file to keep the rules in, and the report prints them.
        if layer := call.context.temporaryLayerStore().mapLayer(paths.get("OUTPUT", "")):
            key = quantities.SITE_RULES_KEY
            layer.setCustomProperty(key, found.metadata[key])
        return {**paths, "SITE_COUNT": len(found.sites)}


def _features(found: CandidateSites) -> Features:
    from ...windmass_plugin.writing.files.sites import FIELDS, site_cells

    return Features(
        [field(name, kind) for name, kind in FIELDS.items()],
        QgsWkbTypes.Type.MultiPolygon,
        QgsCoordinateReferenceSystem.fromWkt(found.crs),
        lambda _: (
            (QgsGeometry.fromWkt(site.shape), site_cells(site, found.hub_height))
            for site in found.sites
        ),
    )
