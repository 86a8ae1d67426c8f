"""windmass:windclass, for any power density raster."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsWkbTypes

from ...windmass_plugin.files.staging import check_targets
from ...windmass_plugin.quantities import CLASS, CLASS_AREAS, POWER
from ...windmass_plugin.support.progress import Progress
from ..base import Task, WindMassAlgorithm
from ..call import Call
from ..declare import POLYGONS, Definition, features_output
from ..outputs import files
from ..outputs.sinks import Destination, Features, field, saving
from ..parameters import bands

if TYPE_CHECKING:
    from ...windmass_plugin.resource.polygons import ClassArea

_POLYGONS = "OUTPUT_POLYGONS"
_FIELDS = {"band": int, "height_m": float, "class": int, "label": str, "area_km2": float}


class WindClassAlgorithm(WindMassAlgorithm):
    ID = "windclass"
    TITLE = "Wind class from power density"
    GROUP = Task.ENERGY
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
        from ...windmass_plugin.resource.polygons import class_areas
        from ...windmass_plugin.resource.rasters import class_strips
        from ..styling.group import Shown, load_as_group

        power = bands.read_bands(call, POWER, progress)
        path, polygons = files.raster_path(call, "OUTPUT"), Destination(call, _POLYGONS)
        check_targets(filter(None, [path, polygons.file]), call.input_files)
        metadata, share = bands.metadata_of(call, power, {}), 0.4 if polygons.wanted else 1
        with saving(call) as outputs, TemporaryDirectory() as scratch:
            classes = outputs.stage(path) if path else Path(scratch, "classes.tif")
            bands.write_like(
                classes, CLASS, class_strips(power), power, metadata, progress.part(0, share)
            )
            if path:
                outputs.results["OUTPUT"] = path
            if polygons.wanted:
                areas = list(
                    class_areas(classes, power.reader, power.heights, progress.part(share, 1))
                )
                outputs.add(polygons, _as_features(areas, power.reader.wkt), progress)
        kinds = {
            place: Shown(CLASS if name == "OUTPUT" else CLASS_AREAS, power.described)
            for name, place in outputs.results.items()
        }
        load_as_group(call.context, kinds, metadata)
        return outputs.results


def _as_features(areas: Iterable[ClassArea], wkt: str) -> Features:
    rows = []
    for wkb, *cells in areas:
        shape = QgsGeometry()
        shape.fromWkb(wkb)
        rows.append((shape, cells))
    columns = [field(name, kind) for name, kind in _FIELDS.items()]
    crs = QgsCoordinateReferenceSystem.fromWkt(wkt)
    return Features(columns, QgsWkbTypes.Type.MultiPolygon, crs, lambda _: rows)
