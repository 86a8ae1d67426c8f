"""Outputs that are plain files."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterFileDestination, QgsProcessingParameterRasterDestination

from ..declare import Definition, described


def raster_output(name: str, label: str, help_text: str, *, by_default: bool = True) -> Definition:
    """Declare an optional raster output."""
    definition = QgsProcessingParameterRasterDestination(name, label, None, True, by_default)
    return described(definition, help_text, advanced=False)


def file_output(
    name: str, label: str, file_filter: str, help_text: str, *, by_default: bool = False
) -> Definition:
    """Declare an optional file output, which QGIS does not load as a layer."""
    definition = QgsProcessingParameterFileDestination(
        name, label, file_filter, None, True, by_default
    )
    return described(definition, help_text, advanced=False)


def page_output(name: str, label: str, help_text: str) -> Definition:
    """Declare an HTML output that is written by default."""
    return file_output(name, label, "HTML files (*.html)", help_text, by_default=True)


def kmz_output(extras: str) -> Definition:
    """Declare the file for Google Earth. `extras` says what it holds besides the maps."""
    help_text = f"The maps of class, speed and power density at each level, {extras}."
    return file_output("OUTPUT_KMZ", "Maps for Google Earth (KMZ)", "KMZ files (*.kmz)", help_text)
