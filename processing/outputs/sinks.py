"""Collecting and writing a run's outputs, so that a failed run leaves the earlier ones intact."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, Callable, NamedTuple

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeature,
    QgsFeatureSink,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsPointXY,
    QgsProcessing,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDateTime, QMetaType, QTimeZone, QVariant

from ...windmass_plugin.core.errors import OutputError
from ...windmass_plugin.core.formats import POINT_DRIVERS
from ...windmass_plugin.core.progress import Progress
from ...windmass_plugin.writing.staging import Stage, check_extension
from ...windmass_plugin.writing.style_files import LAYER_FILES
from ..call import Call
from ..parameters.look import read_look
from .project_layers import ProjectLayers

if TYPE_CHECKING:
    from ...windmass_plugin import Outputs
    from ...windmass_plugin.writing.outputs import HostOutputs

_FORMULA = re.compile(r"[=@\t\r]|[+-](?![\d.,]+$)")
_OTHER_EXTENSIONS = ("xlsx", "ods", "kml", "gml", "sqlite")
_WITHOUT_GEOMETRY = (".csv", ".xlsx", ".ods")
_EPOCH = QDateTime.fromSecsSinceEpoch(0, QTimeZone.utc()).toUTC()

Row = tuple[Any, Sequence[object]]  # a QgsGeometry and its attributes


class Features(NamedTuple):
    """The contents of a vector output. Its rows are produced only while it is written."""

    fields: Sequence[QgsField]
    geometry_type: object
    crs: QgsCoordinateReferenceSystem
    rows: Callable[[Progress], Iterable[Row]]
    # A quicker way than `write_through_sink` to put these very rows into a file.
    write: Callable[[str, Features, Call, Progress], None] | None = None
    are_plain: bool = False  # no cell is NaN, or a number of numpy


def field(name: str, kind: type) -> QgsField:
    """Return an attribute field for float, int, str or datetime values, in any QGIS version."""
    if Qgis.QGIS_VERSION_INT >= 33800:
        names = {float: "Double", int: "Int", str: "QString", datetime: "QDateTime"}
        return QgsField(name, getattr(QMetaType.Type, names[kind]))
    names = {float: "Double", int: "Int", str: "String", datetime: "DateTime"}
    return QgsField(name, getattr(QVariant, names[kind]))


def point(place: complex) -> QgsGeometry:
    """Return the point at x + iy, or an empty geometry if that is not finite."""
    if not math.isfinite(abs(place)):
        return QgsGeometry()
    return QgsGeometry.fromPointXY(QgsPointXY(place.real, place.imag))


def utc(seconds: int) -> QDateTime:
    """Return the Qt time in UTC for seconds since 1970."""
    return _EPOCH.addSecs(seconds)


class Destination:
    """Where a feature output goes: a file, a temporary layer, or a table in a database."""

    def __init__(self, call: Call, name: str) -> None:
        self.name, is_declared = name, bool(call.algorithm.parameterDefinition(name))
        text = str(call.raw(name) or "") if is_declared else ""
        self.wanted = bool(text)
        self.in_memory = text == QgsProcessing.TEMPORARY_OUTPUT or text.startswith("memory:")
        self.file: str | None = None
        if text and not self.in_memory and not re.match(r"\w{2,}:", text):
            self.file = call.read("OutputLayer", name)
            # QGIS would add an ending of its own, and so write a file that was never checked.
            check_extension(str(self.file), (*POINT_DRIVERS, *_OTHER_EXTENSIONS))
        table = re.match(r"ogr:dbname='(.+?)' table=\"(.+?)\"", text)
        if table and any(_is_table(source, *table.groups()) for source in call.sources):
            raise OutputError(
                f"The output '{table[2]}' is also an input, or another output. Choose another name."
            )
        if table:
            call.sources.append({"path": table[1], "layerName": table[2]})


class Results:
    """One run's outputs: files that the job writes, and layers made from the job's result.

    Register them all after the inputs are read, and then hand `files` and `host()` to the job.
    """

    def __init__(self, call: Call) -> None:
        self._call, self._look = call, read_look(call)
        self.paths: dict[str, str] = {}  # each output's path or layer, by its parameter
        self._files: dict[str, str] = {}
        self._layers: list[tuple[Destination, Callable[[Any], Features]]] = []
        self._tables: list[tuple[Destination, Features]] = []

    def file(self, name: str, role: str, kind: str = "OutputLayer") -> None:
        """Register the parameter `name`, if requested, as the job's output file `role`."""
        if self._call.algorithm.parameterDefinition(name) and self._call.given(name):
            # It is read only once, since a temporary output gets a new path each time.
            self._files[role] = self.paths[name] = self._call.read(kind, name)

    def layer(self, name: str, convert: Callable[[Any], Features], role: str = "") -> bool:
        """Register a layer that `convert` makes from the result; return whether it is requested.

        With a `role`, the job writes the layer itself if it goes to a file.
        """
        destination = Destination(self._call, name)
        if role and destination.file:
            self._files[role] = self.paths[name] = destination.file
        elif destination.wanted:
            self._layers.append((destination, convert))
        return destination.wanted

    @property
    def files(self) -> Outputs:
        """The registered file paths, as the job's `outputs` argument."""
        from ...windmass_plugin import Outputs

        return Outputs(**self._files)

    def host(self, untiled_output: str = "") -> HostOutputs:
        """Return the job's `host` argument, through which it saves the registered layers.

        `untiled_output` names a requested layer that a run in tiles cannot produce.
        """
        from ...windmass_plugin.writing.outputs import HostOutputs

        holder, inputs = (
            ProjectLayers(self._call.context.project(), self._look),
            self._call.input_files,
        )
        return HostOutputs(
            self._save, self._layer_files, inputs, untiled_output, holder, self._look.breaks
        )

    def finish(self) -> dict[str, str]:
        """Write the database tables, and return all outputs' paths by parameter name.

        The tables come last because opening one drops the old one.
        """
        for destination, features in self._tables:
            self._through_sink(destination, features, Progress())
        return self.paths

    def show(self, metadata: Mapping[str, str], more: Sequence[str] = ()) -> dict[str, str]:
        """Finish, and have the outputs that QGIS would load put in one group, with `more`."""
        from ..styling.group_loading import load_as_group

        paths, context = self.finish(), self._call.context
        loaded = [path for path in paths.values() if context.willLoadLayerOnCompletion(path)]
        if loaded or more:
            project = context.layerToLoadOnCompletionDetails(loaded[0]).project if loaded else None
            load_as_group(context, [*loaded, *more], metadata, self._look, project)
        return paths

    @property
    def _layer_files(self) -> list[str]:
        return [destination.file for destination, _ in self._layers if destination.file]

    def _save(self, result: object, stage: Stage, progress: Progress) -> None:
        from ..styling.saved_styles import save_styles

        for destination, convert in self._layers:
            features = convert(result)
            if destination.file:
                write = features.write or write_through_sink
                write(str(stage(destination.file)), features, self._call, progress)
                self.paths[destination.name] = destination.file
            elif destination.in_memory:
                self._through_sink(destination, features, progress)
            else:
                self._tables.append((destination, features))
        targets = [Path(file).resolve() for file in (*self._files.values(), *self._layer_files)]
        staged = {
            target: stage(target) for target in targets if target.suffix.lower() in LAYER_FILES
        }
        save_styles(staged, self._look.breaks, progress)

    def _through_sink(
        self, destination: Destination, features: Features, progress: Progress
    ) -> None:
        sink, self.paths[destination.name] = self._call.read(
            "Sink", destination.name, *_layout(features)
        )
        _fill(sink, features, features.rows(progress))


def write_through_sink(path: str, features: Features, call: Call, progress: Progress) -> None:
    """Write the features to a file, one by one."""
    if path.lower().endswith(_WITHOUT_GEOMETRY):
        features = with_coordinates(features, call)
    sink, _ = QgsProcessingUtils.createFeatureSink(path, call.context, *_layout(features))
    rows = features.rows(progress)
    if path.lower().endswith(".csv"):
        rows = ((geometry, list(map(as_text, cells))) for geometry, cells in rows)
    try:
        _fill(sink, features, rows)
    finally:
        del sink


def with_coordinates(features: Features, call: Call) -> Features:
    """Add the points' coordinates as fields, for a format that would drop them."""
    if QgsWkbTypes.geometryType(features.geometry_type) != QgsWkbTypes.GeometryType.PointGeometry:
        return features
    taken = {column.name().lower() for column in features.fields}
    wgs84 = QgsCoordinateReferenceSystem("EPSG:4326")
    # A table cannot name its CRS, so longitude and latitude are given beside any x and y.
    systems = {("longitude", "latitude"): wgs84} | (
        {} if features.crs == wgs84 else {("x", "y"): features.crs}
    )
    transforms = {
        names: QgsCoordinateTransform(features.crs, crs, call.context.transformContext())
        for names, crs in systems.items()
        if not taken & set(names)
    }

    @lru_cache(maxsize=4096)
    def coordinates(x: float, y: float) -> list[float]:
        moved = [transform.transform(QgsPointXY(x, y)) for transform in transforms.values()]
        return [value for each in moved for value in (each.x(), each.y())]

    def rows(progress: Progress) -> Iterator[Row]:
        for geometry, cells in features.rows(progress):
            first = next(iter(geometry.vertices()), None)
            own = coordinates(first.x(), first.y()) if first else [None] * 2 * len(transforms)
            yield geometry, [*cells, *own]

    added = [field(name, float) for names in transforms for name in names]
    return features._replace(fields=[*features.fields, *added], rows=rows)


def _layout(features: Features) -> tuple[QgsFields, object, QgsCoordinateReferenceSystem]:
    columns = QgsFields()
    for column in features.fields:
        columns.append(column)
    return columns, features.geometry_type, features.crs


def _fill(sink: QgsFeatureSink, features: Features, rows: Iterable[Row]) -> None:
    feature, quickly = QgsFeature(_layout(features)[0]), QgsFeatureSink.Flag.FastInsert
    no_id, last = feature.id(), None
    for geometry, cells in rows:
        # The sink takes a copy, and may have given the feature an id.
        feature.setId(no_id)
        if geometry is not last:
            feature.setGeometry(last := geometry)
        feature.setAttributes(list(cells if features.are_plain else map(_stored, cells)))
        if not sink.addFeature(feature, quickly):
            raise OutputError(f"A feature cannot be written: {sink.lastError()}")


def _stored(cell: object) -> object:
    """Return the cell as QGIS can store it: NaN as null, and numpy's floats as Python's."""
    if isinstance(cell, float):
        return None if math.isnan(cell) else float(cell)
    return cell


def as_text(cell: object) -> object:
    """Quote a text cell that a spreadsheet would run as a formula when it opens a CSV."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def _is_table(source: dict[str, str], path: str, table: str) -> bool:
    if os.path.realpath(source.get("path") or "") != os.path.realpath(path):
        return False
    name = source.get("layerName") or QgsProviderRegistry.instance().querySublayers(path)[0].name()
    return bool(name.lower() == table.lower())
