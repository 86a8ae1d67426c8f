"""The map outputs: declaring them, saving them, and having them styled."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsGeometry,
    QgsPointXY,
    QgsProcessing,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterRasterDestination,
    QgsWkbTypes,
)

from ...windmass_plugin import quantities
from ...windmass_plugin.progress import Progress
from ..call import Call
from .declare import Definition, described
from .sinks import Destination, field, input_files

if TYPE_CHECKING:
    from ...windmass_plugin.levels.maps import WindMaps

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
_VECTORS = "OUTPUT_VECTORS"


def map_outputs() -> Iterator[Definition]:
    for name, (_, quantity, meaning) in _RASTERS.items():
        yield described(
            QgsProcessingParameterRasterDestination(name, quantity.title, optional=True),
            f"{meaning} A GeoTIFF with a band for each level.",
            advanced=False,
        )
    yield described(
        QgsProcessingParameterFeatureSink(
            _VECTORS,
            quantities.VECTORS.title,
            QgsProcessing.SourceType.TypeVectorPoint,
            optional=True,
        ),
        "Points with u, v, w, speed, direction and height_m, for all levels in one layer.",
        advanced=False,
    )


class MapOutputs:
    """Made after the inputs are read and before the work, so that a bad path fails early."""

    def __init__(self, call: Call) -> None:
        from ...windmass_plugin.files.outputs import Outputs, check_outputs

        self._call, self._vectors = call, Destination(call, _VECTORS)
        self._results = {
            name: call.read("OutputLayer", name) for name in _RASTERS if call.raw(name)
        }
        paths = {_RASTERS[name][0]: path for name, path in self._results.items()}
        self._files = Outputs(**paths, vectors=self._vectors.file)
        check_outputs(self._files, input_files(call))

    def save(self, maps: WindMaps, progress: Progress) -> dict[str, str]:
        from ...windmass_plugin.files.outputs import save_outputs
        from ..styling.group import load_as_group

        results, vectors = dict(self._results), self._vectors
        if vectors.in_memory:
            results[_VECTORS] = self._fill(maps, progress.part(0, 0.3))
        save_outputs(maps, self._files, progress)
        if vectors.file:
            results[_VECTORS] = vectors.file
        elif vectors.in_database:
            # Opening the sink drops the old table, so it comes last and cannot be cancelled.
            results[_VECTORS] = self._fill(maps, Progress())
        outputs = {
            destination: _RASTERS[name][1] if name in _RASTERS else quantities.VECTORS
            for name, destination in results.items()
        }
        load_as_group(self._call.context, outputs, maps.settings.levels, maps.metadata)
        return results

    def _fill(self, maps: WindMaps, progress: Progress) -> str:
        from ...windmass_plugin.levels.vectors import vector_points

        points = vector_points(maps)
        return self._vectors.fill(
            [field(name, float) for name in points.fields],
            QgsWkbTypes.Type.Point,
            QgsCoordinateReferenceSystem.fromWkt(points.crs),
            (
                (QgsGeometry.fromPointXY(QgsPointXY(place.real, place.imag)), cells)
                for place, cells in points.rows(progress)
            ),
        )
