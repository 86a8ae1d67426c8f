"""Saving each output's style with its file, so that it looks right in any project."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from osgeo import gdal
from qgis.core import QgsMapLayer, QgsReadWriteContext
from qgis.PyQt.QtXml import QDomDocument

from ...windmass_plugin.core import quantities
from ...windmass_plugin.core.breaks import Breaks
from ...windmass_plugin.core.colour_scales import filling_class
from ...windmass_plugin.core.errors import OutputError
from ...windmass_plugin.core.gdal_calls import gdal_failures, memory_file
from ...windmass_plugin.core.progress import Progress
from ...windmass_plugin.reading.saved_map import SavedMap, survey_band
from ...windmass_plugin.writing.style_files import STYLE_OWNER, STYLED, namesakes, save_style
from .colours import open_raster_layer
from .contents import Output, open_output
from .stylist import Stylist


def save_styles(staged: Mapping[Path, Path], breaks: Breaks, progress: Progress) -> None:
    """Put a style into or beside each new file. `staged` holds them by their targets."""
    styles = _styles(staged, breaks, progress)
    # The layers are closed by now, so a GeoPackage can be written to.
    for target, style in styles.items():
        others = namesakes(target, staged)
        if others and target.suffix.lower() != ".gpkg":
            progress.log(
                f"'{target.name}' is saved without its style, which QGIS would also give to "
                f"'{others[0].name}'. Choose another name, or open it with 'Load saved maps'."
            )
        else:
            save_style(staged[target], style)


def log_filling_classes(output: Output, progress: Progress) -> None:
    """Say which of a raster's class maps are of one colour, since they look like a failure."""
    if output.quantity is not quantities.CLASS:
        return
    for number, band in output.bands.items():
        if not band.month and (filling := filling_class(survey_band(output.source, number))):
            share = "the whole" if filling.is_whole else "nearly all the"
            progress.log(
                f"Class {filling.number} fills {share} map at {band.height:g} m. The maps of "
                "speed and power density show the differences within it."
            )


def _styles(staged: Mapping[Path, Path], breaks: Breaks, progress: Progress) -> dict[Path, str]:
    opened = {t: open_output(str(path)) for t, path in staged.items() if t.suffix.lower() in STYLED}
    outputs = {target: output for target, output in opened.items() if output}
    stylist, styles = Stylist(list(outputs.values()), breaks), {}
    # All stay open to the end. PyQt learns late that another thread has deleted an object, and
    # would then take a new one at the same address for deleted.
    layers: list[QgsMapLayer] = []
    for target, output in outputs.items():
        progress.check()
        log_filling_classes(output, progress)
        layer = output.content
        if isinstance(layer, SavedMap):
            layer = _stand_in(layer.path)
        layers.append(layer)
        stylist.style(layer, output.first_view)
        styles[target] = _as_qml(layer, target.suffix.lower())
        # This closes QGIS's spare connections, which would keep Windows from moving the file.
        if layer is output.content:
            layer.reload()
    return styles


def _stand_in(path: str) -> QgsMapLayer:
    """Return a layer of one pixel with the raster's bands. QGIS would survey all of a real one."""
    failure = f"'{Path(path).name}' cannot be read to be styled."
    with gdal_failures(OutputError, failure), memory_file("corner.vrt") as corner:
        gdal.Translate(corner, path, format="VRT", srcWin=(0, 0, 1, 1))
        return open_raster_layer(corner, "")


def _as_qml(layer: QgsMapLayer, suffix: str) -> str:
    kinds, document = QgsMapLayer.StyleCategory, QDomDocument()
    wanted = kinds.Symbology | kinds.Labeling | kinds.CustomProperties
    layer.exportNamedStyle(document, QgsReadWriteContext(), wanted)
    document.documentElement().setAttribute(STYLE_OWNER, suffix)
    return str(document.toString())
