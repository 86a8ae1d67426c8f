"""Printing a report to a PDF, from a project of its own so that the user's stays untouched."""

from __future__ import annotations

from pathlib import Path

from qgis.core import Qgis, QgsLayoutExporter, QgsProject, QgsRenderContext
from qgis.PyQt import sip

from ...windmass_plugin.core.errors import OutputError
from ...windmass_plugin.writing.report.blocks import Document
from .layers import report_layers
from .pages import build_layout


def print_pdf(document: Document, path: Path) -> None:
    """Write the document as a PDF whose text can be searched. Call it on the main thread."""
    project = QgsProject()
    try:
        project.setTitle(document.name)
        layers = report_layers(document.files)
        project.addMapLayers(list(layers.values()), False)
        layout = build_layout(project, document, layers)
        project.layoutManager().addLayout(layout)
        settings = QgsLayoutExporter.PdfExportSettings()
        formats = getattr(Qgis, "TextRenderFormat", None)
        settings.textRenderFormat = (
            formats.AlwaysText
            if formats
            else QgsRenderContext.TextRenderFormat.TextFormatAlwaysText
        )
        # A PDF can be georeferenced to only one map, and these have several.
        settings.appendGeoreference = False
        result = QgsLayoutExporter(layout).exportToPdf(str(path), settings)
    finally:
        # Its layers hold their files open, and Qt objects must end on the thread that made them.
        sip.delete(project)
    if result != QgsLayoutExporter.ExportResult.Success:
        raise OutputError(
            f"'{path.name}' cannot be written. Check the disk's space, or choose another folder."
        )
