"""What an output holds, told from the output itself, so that a saved file loads like a new one."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsMapLayer,
    QgsMeshDatasetIndex,
    QgsMeshLayer,
    QgsRasterLayer,
    QgsRectangle,
    QgsReferencedRectangle,
    QgsVectorLayer,
)

from ...windmass_plugin.core import quantities
from ...windmass_plugin.core.errors import InputError
from ...windmass_plugin.core.formats import FIELD_EXTENSIONS, RASTER_EXTENSIONS
from ...windmass_plugin.core.quantities import Band, Quantity
from ...windmass_plugin.core.settings import MAX_LEVELS
from ...windmass_plugin.reading.saved_map import SavedMap, points_metadata, read_saved_map

# The fields that tell our vector outputs apart. The first that fits is taken.
_FIELDS = {
    quantities.TURBINES: "energy_mwh height_m speed_ms",
    quantities.SAMPLES: "u v w power class height_m",
    quantities.SERIES: "u v w power time_utc height_m",
    quantities.VECTORS: "u v speed direction arrow_deg height_m",
    quantities.CLASS_AREAS: "band class area_km2 height_m",
    quantities.ERRORS: "speed_bias speed_rms measured",
    quantities.SITES: "rank area_km2 speed_ms power_wm2 class",
    quantities.NEXT_MASTS: "rank before_pct after_pct",
}
# These have so few fields that they must have no others.
_ONLY_FIELDS = {
    ("reason",): quantities.RIM,
    ("spacing_m",): quantities.MESH,
    ("indicator", "size_m"): quantities.MESH,
    ("indicator", "size_m", "quality"): quantities.MESH,
}


class Output(NamedTuple):
    """One output. `bands` holds its maps by their number from 1; none if it stays one layer."""

    source: str
    quantity: Quantity
    bands: dict[int, Band]
    crs: QgsCoordinateReferenceSystem
    metadata: dict[str, str]
    content: SavedMap | QgsVectorLayer | QgsMeshLayer

    @property
    def views(self) -> list[View]:
        """One for each layer that it becomes. Of very many bands, only the first are shown."""
        most = MAX_LEVELS * (12 if any(band.month for band in self.bands.values()) else 1)
        return [View(self, number) for number in list(self.bands)[:most] or [0]]

    @property
    def extent(self) -> QgsReferencedRectangle:
        content = self.content
        box = QgsRectangle(*content.bounds) if isinstance(content, SavedMap) else content.extent()
        return QgsReferencedRectangle(box, self.crs)

    @property
    def first_view(self) -> View:
        """What the file shows when it is opened by itself."""
        return View(self, self.content.hub_band if isinstance(self.content, SavedMap) else 0)


class View(NamedTuple):
    """What one layer shows: a band or level of an output, or with the number 0 all of it."""

    output: Output
    number: int

    @property
    def band(self) -> Band | None:
        return self.output.bands.get(self.number)

    @property
    def name(self) -> str:
        """The layer's first name, by which a later run also finds what it shows."""
        quantity, band = self.output.quantity, self.band
        if band is None:
            return quantity.title
        if band.month:
            # The month comes first, so that a narrow panel does not cut it off.
            return f"{band.detail}: {quantity.named(Band(band.height))}"
        is_repeated = list(self.output.bands.values()).count(band) > 1
        return quantity.named(band) + f", band {self.number}" * is_repeated


def open_output(path: str) -> Output | None:
    """Describe the file at `path`; None if it is no map of ours."""
    extension = Path(path).suffix.lower()[1:]
    if extension in RASTER_EXTENSIONS:
        try:
            saved = read_saved_map(path)
        except InputError:
            return None
        crs = QgsCoordinateReferenceSystem.fromWkt(saved.crs)
        return Output(path, saved.quantity, saved.bands, crs, saved.metadata, saved)
    if extension in FIELD_EXTENSIONS:
        return _animation(QgsMeshLayer(path, "", "mdal"))
    options = QgsVectorLayer.LayerOptions(False)
    options.skipCrsValidation = True
    output = vector_output(QgsVectorLayer(path, "", "ogr", options))
    return output and output._replace(metadata=points_metadata(path))


def vector_output(layer: QgsMapLayer | None) -> Output | None:
    """Describe the features that a layer shows; None if they are no map of ours."""
    if not (isinstance(layer, QgsVectorLayer) and layer.isValid() and layer.isSpatial()):
        return None
    names = tuple(name for name in layer.fields().names() if name != "fid")
    fitting = (kind for kind, fields in _FIELDS.items() if set(fields.split()) <= set(names))
    quantity, bands = _ONLY_FIELDS.get(names) or next(fitting, None), {}
    if quantity is quantities.VECTORS:
        heights = layer.uniqueValues(layer.fields().lookupField("height_m"))
        bands = dict(enumerate(map(Band, sorted(filter(None, heights))), 1))
    elif quantity is quantities.CLASS_AREAS:
        bands = {row["band"]: Band(row["height_m"]) for row in layer.getFeatures()}
    return quantity and Output(layer.source(), quantity, bands, layer.crs(), {}, layer)


def shown_by(layer: QgsMapLayer, output: Output) -> str | None:
    """Return the name of the view that a layer of `output` shows now, if it is one."""
    if isinstance(layer, QgsRasterLayer):
        number = next(iter(layer.renderer().usesBands()), 0) if layer.renderer() else 0
        return View(output, number).name if number in output.bands else None
    if not output.bands:
        return output.quantity.title
    part = vector_output(layer)
    if part is None or len(part.bands) != 1:
        return None
    if output.quantity is quantities.CLASS_AREAS:
        return View(output, *part.bands).name
    return part.views[0].name


def _animation(layer: QgsMeshLayer) -> Output | None:
    indices = layer.datasetGroupsIndexes() if layer.isValid() else []
    names = [layer.datasetGroupMetadata(QgsMeshDatasetIndex(k)).name() for k in indices]
    if not (names and all(name.startswith("wind at ") for name in names)):
        return None
    return Output(layer.source(), quantities.ANIMATION, {}, layer.crs(), {}, layer)
