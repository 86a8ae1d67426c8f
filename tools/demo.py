"""Map a synthetic moment and a synthetic year; leave layers, a QGIS project, PNGs and a page."""

from __future__ import annotations

import math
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
    QgsMapLayer,
    QgsMapLayerLegendUtils,
    QgsPrintLayout,
    QgsProcessingFeedback,
    QgsProject,
    QgsRasterLayer,
    QgsReferencedRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF

TITLE = "WindMass demo: synthetic terrain and synthetic stations"


class PrintedLog(QgsProcessingFeedback):
    def pushInfo(self, text: str) -> None:  # noqa: N802
        print(text)


def build_project(sample: dict[str, str], folder: Path) -> QgsProject:
    import processing

    project = QgsProject.instance()
    project.setTitle(TITLE)
    dem = project.addMapLayer(QgsRasterLayer(sample["OUTPUT_DEM"], "Terrain (synthetic)"))
    project.setCrs(dem.crs())
    project.viewSettings().setDefaultViewExtent(QgsReferencedRectangle(dem.extent(), dem.crs()))
    stations = QgsVectorLayer(sample["OUTPUT_STATIONS"], "Stations (synthetic)")
    outputs = {
        f"OUTPUT_{name.upper()}": str(folder / f"synthetic_{name}.{ending}")
        for name, ending in [
            *((raster, "tif") for raster in ("speed", "direction", "power", "class")),
            ("vectors", "gpkg"),
        ]
    }
    parameters = {"DEM": dem, "STATIONS": stations, **outputs}
    processing.runAndLoadResults("windmass:windfield", parameters, feedback=PrintedLog())
    root = project.layerTreeRoot()
    root.addLayer(project.addMapLayer(stations, False)).setItemVisibilityChecked(False)
    root.findLayer(project.mapLayersByName("Wind speed 100 m")[0]).setItemVisibilityChecked(True)
    return project


def add_year(project: QgsProject, sample: dict[str, str], folder: Path) -> list[QgsMapLayer]:
    """Returns the monthly class maps at 50 m."""
    import processing

    records = project.addMapLayer(QgsVectorLayer(sample["OUTPUT_RECORDS"], "Records (synthetic)"))
    given = {
        "DEM": project.mapLayersByName("Terrain (synthetic)")[0],
        "STATIONS": project.mapLayersByName("Stations (synthetic)")[0],
        "RECORDS": records,
    }
    maps = ("speed", "power", "class", "monthly_power", "monthly_class")
    outputs = {
        f"OUTPUT_{name.upper()}": str(folder / f"synthetic_year_{name}.tif") for name in maps
    }
    processing.runAndLoadResults(
        "windmass:windresource", {**given, "RESOLUTION": 150, **outputs}, feedback=PrintedLog()
    )
    processing.run("windmass:stationreport", {**given, "OUTPUT": str(folder / "stations.html")})
    months = project.layerTreeRoot().findGroup("Wind class 50 m, by month")
    return [node.layer() for node in months.children()]


def draw(project: QgsProject, views: dict[str, list[QgsMapLayer]], target: Path) -> None:
    """Titled views side by side, with the first one's legend."""
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.pageCollection().page(0).setPageSize(QgsLayoutSize(280, 164))
    across = math.ceil(math.sqrt(len(views)))
    width, height = 200 / across, 157 / math.ceil(len(views) / across)
    for index, (text, layers) in enumerate(views.items()):
        left, top = 4 + width * (index % across), 3 + height * (index // across)
        title, view = QgsLayoutItemLabel(layout), QgsLayoutItemMap(layout)
        title.setText(text)
        title.attemptSetSceneRect(QRectF(left, top, width, 7))
        view.attemptSetSceneRect(QRectF(left, top + 6, width - 1, 0.75 * (width - 1)))
        view.setLayers(layers)
        view.zoomToExtent(layers[-1].extent())
        layout.addLayoutItem(title)
        layout.addLayoutItem(view)
    shown, legend = next(iter(views.values())), QgsLayoutItemLegend(layout)
    legend.setAutoUpdateModel(False)
    legend.model().rootGroup().clear()
    for layer in (each for each in shown if each.name() != "Hillshade"):
        node = legend.model().rootGroup().addLayer(layer)
        node.setCustomProperty("legend/title-label", layer.name().rpartition(": ")[2])
        if isinstance(layer, QgsRasterLayer):
            # The first entry only repeats the band's name.
            entries = len(layer.renderer().legendSymbologyItems())
            QgsMapLayerLegendUtils.setLegendNodeOrder(node, list(range(1, entries + 1)))
            legend.model().refreshLayerLegend(node)
    legend.attemptSetSceneRect(QRectF(206, 10, 58, 150))
    layout.addLayoutItem(legend)
    legend.setLinkedMap(view)
    settings = QgsLayoutExporter.ImageExportSettings()
    settings.dpi = 110
    exporter = QgsLayoutExporter(layout)
    if exporter.exportToImage(str(target), settings) != QgsLayoutExporter.ExportResult.Success:
        raise SystemExit(f"{target} cannot be written.")


def main(folder: Path) -> None:
    import processing

    sample = processing.run("windmass:sample", {"OUTPUT": str(folder)})
    project = build_project(sample, folder)
    draw(
        project, {TITLE: project.layerTreeRoot().children()[0].checkedLayers()}, folder / "demo.png"
    )
    months = add_year(project, sample, folder)
    shade = project.mapLayersByName("Hillshade")[0]
    views = {f"{layer.name().partition(':')[0]} (synthetic)": [shade, layer] for layer in months}
    draw(project, views, folder / "year.png")
    if not project.write(str(folder / "demo.qgz")):
        raise SystemExit(project.error())
    project.clear()
    print(f"In {folder}, look at demo.png, year.png and stations.html, or open demo.qgz in QGIS.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, running_qgis(scratch_profile(Path(scratch))):
        main(Path(sys.argv[1]).resolve())
