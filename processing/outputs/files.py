"""Outputs that are plain files."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsProcessingParameterFileDestination, QgsProcessingParameterRasterDestination

from ...windmass_plugin.files.formats import RASTER_EXTENSIONS
from ...windmass_plugin.files.staging import check_extension
from ..call import Call
from ..declare import Definition, described

PAGE_EXTENSIONS = ("html", "htm")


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


def raster_path(call: Call, name: str) -> str | None:
    return _checked(call, "OutputLayer", name, RASTER_EXTENSIONS)


def file_path(call: Call, name: str, extensions: Sequence[str]) -> str | None:
    return _checked(call, "FileOutput", name, extensions)


def _checked(call: Call, kind: str, name: str, extensions: Sequence[str]) -> str | None:
    """Read it once only: a temporary output gets a new path each time."""
    if not call.given(name):
        return None
    path: str = call.read(kind, name)
    check_extension(path, extensions)
    return path
