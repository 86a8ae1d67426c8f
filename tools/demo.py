"""Run windmass:windfield on a synthetic sample; leave its layers, a QGIS project and a PNG."""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

from headless import running_qgis, scratch_profile
from qgis.core import (
    QgsLayoutExporter,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutSize,
    QgsMapLayerLegendUtils,
    QgsMarkerSymbol,
    QgsPrintLayout,
    QgsProcessingFeedback,
    QgsProject,
    QgsRasterLayer,
    QgsReferencedRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF
from sample import write_sample

TITLE = "WindMass demo: synthetic terrain and synthetic stations"


class PrintedLog(QgsProcessingFeedback):
    def pushInfo(self, text: str) -> None:  # noqa: N802
        print(text)


def build_project(folder: Path) -> QgsProject:
    import processing

    dem_path, stations_path = write_sample(folder)
    project = QgsProject.instance()
    project.setTitle(TITLE)
    dem = project.addMapLayer(QgsRasterLayer(str(dem_path), "Terrain (synthetic)"))
    project.setCrs(dem.crs())
    project.viewSettings().setDefaultViewExtent(QgsReferencedRectangle(dem.extent(), dem.crs()))
    stations = QgsVectorLayer(str(stations_path), "Stations (synthetic)")
    outputs = {
        f"OUTPUT_{name.upper()}": str(folder / f"synthetic_{name}.{ending}")
        for name, ending in [
            *((raster, "tif") for raster in ("speed", "direction", "power", "class")),
            ("vectors", "gpkg"),
        ]
    }
    parameters = {"DEM": dem, "STATIONS": stations, **outputs}
    processing.runAndLoadResults("windmass:windfield", parameters, feedback=PrintedLog())
    stations.renderer().setSymbol(QgsMarkerSymbol.createSimple({"color": "black", "size": "3"}))
    project.layerTreeRoot().insertLayer(0, project.addMapLayer(stations, False))
    return project


def draw(project: QgsProject, target: Path) -> None:
    """The map as the project shows it, with its legend."""
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.pageCollection().page(0).setPageSize(QgsLayoutSize(266, 164))
    shown = project.layerTreeRoot().checkedLayers()
    title = QgsLayoutItemLabel(layout)
    view = QgsLayoutItemMap(layout)
    legend = QgsLayoutItemLegend(layout)
    title.setText(TITLE)
    title.attemptSetSceneRect(QRectF(4, 3, 200, 7))
    view.attemptSetSceneRect(QRectF(4, 10, 200, 150))
    view.setLayers(shown)
    view.zoomToExtent(shown[-1].extent())
    legend.setAutoUpdateModel(False)
    legend.model().rootGroup().clear()
    for layer in shown[:-1]:
        node = legend.model().rootGroup().addLayer(layer)
        if isinstance(layer, QgsRasterLayer):
            # The first entry only repeats the band's name.
            entries = len(layer.renderer().legendSymbologyItems())
            QgsMapLayerLegendUtils.setLegendNodeOrder(node, list(range(1, entries + 1)))
            legend.model().refreshLayerLegend(node)
    legend.attemptSetSceneRect(QRectF(206, 10, 58, 150))
    for item in (title, view, legend):
        layout.addLayoutItem(item)
    legend.setLinkedMap(view)
    settings = QgsLayoutExporter.ImageExportSettings()
    settings.dpi = 110
    exporter = QgsLayoutExporter(layout)
    if exporter.exportToImage(str(target), settings) != QgsLayoutExporter.ExportResult.Success:
        raise SystemExit(f"{target} cannot be written.")


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    project = build_project(folder)
    draw(project, folder / "demo.png")
    if not project.write(str(folder / "demo.qgz")):
        raise SystemExit(project.error())
    project.clear()
    print(f"Look at {folder / 'demo.png'}, or open {folder / 'demo.qgz'} in QGIS.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, running_qgis(scratch_profile(Path(scratch))):
        main(Path(sys.argv[1]).resolve())
