"""The field file as an input."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingParameterFile

from ...windmass_plugin.core.progress import Progress
from ..call import Call
from ..declare import Definition, described

if TYPE_CHECKING:
    from ...windmass_plugin.jobs import steps

FILE_FILTER = "NetCDF files (*.nc)"


def field_input(label: str, help_text: str) -> Definition:
    """Declare the NetCDF field file as an input."""
    definition = QgsProcessingParameterFile("FIELD", f"{label} (NetCDF)", fileFilter=FILE_FILTER)
    return described(definition, help_text, advanced=False)


def read_field(call: Call, progress: Progress) -> steps.SiteField:
    """Open the field file, and record it as an input that no output may replace."""
    from ...windmass_plugin.jobs.steps import open_field

    path = call.read("File", "FIELD")
    call.sources.append({"path": path})
    return open_field(path, progress)


def map_crs(field: steps.SiteField) -> QgsCoordinateReferenceSystem:
    """Return the CRS of the field's maps."""
    from ...windmass_plugin.core.geometry.crs import as_wkt

    return QgsCoordinateReferenceSystem.fromWkt(as_wkt(field.terrain.layout.frame.map_crs))
