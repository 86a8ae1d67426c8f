"""windmass:windclass, the wind classes of any power density raster."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsWkbTypes

from ...windmass_plugin.core.progress import Progress
from ...windmass_plugin.core.quantities import CLASS, CLASS_AREAS, POWER
from ..base import ToolboxGroup, WindMassAlgorithm
from ..call import Call
from ..declare import POLYGONS, Definition, features_output
from ..outputs.sinks import Features, Results, field
from ..parameters import bands, rasters

if TYPE_CHECKING:
    from ...windmass_plugin.jobs.conversions import ConvertedRaster

_POLYGONS = "OUTPUT_POLYGONS"
_FIELDS = {"band": int, "height_m": float, "class": int, "label": str, "area_km2": float}


class WindClassAlgorithm(WindMassAlgorithm):
    """Sorts each band of a power density raster into the wind classes 1 to 7."""

    ID = "windclass"
    PAGE = "steps.md"
    TITLE = "Wind class from power density"
    GROUP = ToolboxGroup.ENERGY
    SUMMARY = "Sorts any power density raster into classes 1 to 7, as a raster or as polygons."
    HELP = """
        Sorts every band of any power density raster into the wind classes 1 to 7. Classes 2 to 7
        begin at 200, 300, 400, 500, 600 and 800 W/m² at 50 m, and at half of that at 10 m. At
        other heights the limits for 50 m are scaled by (height / 50)^(3/7).

        It can also give one dissolved polygon for each class and band, with its area.

        <b>The wind class of a single moment is no site assessment.</b> Classes describe the mean
        power of a year or more.
    """

    def declare(self) -> Iterator[Definition]:
        yield bands.bands_input(
            POWER, "Any raster of power density in W/m², with one band or several."
        )
        yield bands.bands_height()
        yield bands.bands_output(CLASS)
        yield features_output(
            _POLYGONS,
            CLASS_AREAS.title,
            POLYGONS,
            "One polygon for each class and band, with its area in km².",
            by_default=False,
        )

    def execute(self, call: Call, progress: Progress) -> dict[str, Any]:
        from ...windmass_plugin.jobs.conversions import convert_to_classes

        powers, results = rasters.read_raster_bands(call, "INPUT"), Results(call)
        results.file("OUTPUT", "wind_class")
        with_areas = results.layer(_POLYGONS, _as_features)
        classes = convert_to_classes(
            powers,
            results.files,
            progress,
            height=call.number("HEIGHT"),
            with_areas=with_areas,
            host=results.host(),
        )
        return results.show(classes.metadata)


def _as_features(classes: ConvertedRaster) -> Features:
    rows = []
    for wkb, *cells in classes.areas:
        shape = QgsGeometry()
        shape.fromWkb(wkb)
        rows.append((shape, cells))
    columns = [field(name, kind) for name, kind in _FIELDS.items()]
    crs = QgsCoordinateReferenceSystem.fromWkt(classes.crs)
    return Features(columns, QgsWkbTypes.Type.MultiPolygon, crs, lambda _: rows)
