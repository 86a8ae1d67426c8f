"""The field file as an input."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingParameterFile

from ...windmass_plugin.support.progress import Progress
from ..call import Call
from ..declare import Definition, described

if TYPE_CHECKING:
    from ...windmass_plugin.steps import Run

FILE_FILTER = "NetCDF files (*.nc)"


def field_input(label: str, help_text: str) -> Definition:
    definition = QgsProcessingParameterFile("FIELD", f"{label} (NetCDF)", fileFilter=FILE_FILTER)
    return described(definition, help_text, advanced=False)


def read_run(call: Call, progress: Progress) -> Run:
    from ...windmass_plugin.files.field_file import read_field

    path = call.read("File", "FIELD")
    call.sources.append({"path": path})
    return read_field(path, progress)


def map_crs(run: Run) -> QgsCoordinateReferenceSystem:
    from ...windmass_plugin.terrain.crs import as_wkt

    return QgsCoordinateReferenceSystem.fromWkt(as_wkt(run.situation.terrain.layout.frame.map_crs))
