"""The map outputs: declaring them, saving them, and having them styled."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from qgis.core import QgsCoordinateReferenceSystem, QgsWkbTypes

from ...windmass_plugin import quantities
from ...windmass_plugin.support.progress import Progress
from ..call import Call
from ..declare import POINTS, Definition, features_output
from ..parameters.budget import read_budget
from . import field as field_file
from .files import raster_output
from .mesh import OUTPUT_MESH, mesh_features
from .sinks import Destination, Features, field, point, saving

if TYPE_CHECKING:
    from ...windmass_plugin.levels.maps import WindMaps
    from ...windmass_plugin.memory import Budget
    from ...windmass_plugin.steps import Run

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
        yield raster_output(
            name, quantity.title, f"{meaning} A GeoTIFF with a band for each level."
        )
    yield features_output(
        _VECTORS,
        quantities.VECTORS.title,
        POINTS,
        "Points with u, v, w, speed, direction and height_m, for all levels in one layer.",
    )


class MapOutputs:
    """Made after the inputs are read and before the work, so that a bad path fails early."""

    def __init__(self, call: Call, others: Sequence[tuple[Destination, Features]] = ()) -> None:
        from ...windmass_plugin.files.outputs import Outputs, check_outputs

        self._call, self._vectors, self._others = call, Destination(call, _VECTORS), others
        self._paths = {
            name: call.read("OutputLayer", name) for name in _RASTERS if call.given(name)
        }
        files = {_RASTERS[name][0]: path for name, path in self._paths.items()}
        if self._vectors.file:
            files["vectors"] = self._paths[_VECTORS] = self._vectors.file
        if call.algorithm.parameterDefinition(field_file.OUTPUT) and call.given(field_file.OUTPUT):
            files["field"] = self._paths[field_file.OUTPUT] = field_file.field_path(call)
        self._files = Outputs(**files)
        self._mesh = Destination(call, OUTPUT_MESH)
        more = [self._mesh, *(other for other, _ in others)]
        check_outputs(self._files, call.input_files, [each.file for each in more if each.file])

    def budget(self) -> Budget:
        from ...windmass_plugin.files.outputs import budget_for

        budget = budget_for(self._files, *read_budget(self._call))
        return replace(budget, whole_for="the solver's mesh") if self._mesh.wanted else budget

    def save(self, run: Run | None, maps: WindMaps, progress: Progress) -> dict[str, str]:
        from ...windmass_plugin.files.outputs import save_outputs
        from ..styling.group import Shown, load_as_group

        with saving(self._call) as outputs:
            if self._vectors.wanted and not self._vectors.file:
                outputs.add(self._vectors, _vector_features(maps), progress.part(0, 0.3))
            for destination, features in self._others:
                outputs.add(destination, features, progress)
            if self._mesh.wanted and run:
                outputs.add(self._mesh, mesh_features(run), progress)
            save_outputs(run, maps, self._files, outputs.stage, progress)
        results = self._paths | outputs.results
        kinds = {name: quantity for name, (_, quantity, _) in _RASTERS.items()} | {
            _VECTORS: quantities.VECTORS
        }
        bands = [quantities.Band(height) for height in maps.settings.levels]
        styled = {
            results[name]: Shown(quantity, bands)
            for name, quantity in kinds.items()
            if name in results
        }
        styled |= {results[OUTPUT_MESH]: Shown(quantities.MESH)} if self._mesh.wanted else {}
        load_as_group(self._call.context, styled, maps.metadata)
        return results


def _vector_features(maps: WindMaps) -> Features:
    from ...windmass_plugin.levels.vectors import vector_points

    points = vector_points(maps)
    return Features(
        [field(name, float) for name in points.fields],
        QgsWkbTypes.Type.Point,
        QgsCoordinateReferenceSystem.fromWkt(points.crs),
        lambda progress: ((point(place), cells) for place, cells in points.rows(progress)),
    )
