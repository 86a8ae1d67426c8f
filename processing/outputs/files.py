"""Outputs that are plain files."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterFileDestination, QgsProcessingParameterRasterDestination

from ..declare import Definition, described


def raster_output(name: str, label: str, help_text: str, *, by_default: bool = True) -> Definition:
    definition = QgsProcessingParameterRasterDestination(name, label, None, True, by_default)
    return described(definition, help_text, advanced=False)


def file_output(
    name: str, label: str, file_filter: str, help_text: str, *, by_default: bool = False
) -> Definition:
    definition = QgsProcessingParameterFileDestination(
        name, label, file_filter, None, True, by_default
    )
    return described(definition, help_text, advanced=False)


def page_output(name: str, label: str, help_text: str) -> Definition:
    return file_output(name, label, "HTML files (*.html)", help_text, by_default=True)
