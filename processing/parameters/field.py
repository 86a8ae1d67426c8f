"""The field file, as an input and as an output."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsProcessingParameterFile

from ...windmass_plugin.files.formats import FIELD_EXTENSIONS
from ...windmass_plugin.files.staging import check_targets, staged
from ...windmass_plugin.progress import Progress
from ..call import Call
from .declare import Definition, described
from .files import file_output, file_path

if TYPE_CHECKING:
    from ...windmass_plugin.steps import Run

OUTPUT = "OUTPUT_FIELD"
_FILTER = "NetCDF files (*.nc)"


def field_input(help_text: str) -> Definition:
    definition = QgsProcessingParameterFile("FIELD", "Wind field (NetCDF)", fileFilter=_FILTER)
    return described(definition, help_text, advanced=False)


def field_output(*, by_default: bool) -> Definition:
    help_text = "The whole 3-D field as CF NetCDF, for the other WindMass steps or for xarray."
    return file_output(OUTPUT, "Wind field (NetCDF)", _FILTER, help_text, by_default=by_default)


def read_run(call: Call, progress: Progress) -> Run:
    from ...windmass_plugin.files.field_file import read_field

    path = call.read("File", "FIELD")
    call.sources.append({"path": path})
    return read_field(path, progress)


def field_path(call: Call) -> str | None:
    return file_path(call, OUTPUT, FIELD_EXTENSIONS)


class FieldOutput:
    """For a step whose only output is the field. Made before the work, to refuse a bad path."""

    def __init__(self, call: Call) -> None:
        self._path = field_path(call)
        if self._path:
            check_targets([self._path], call.input_files)

    def save(self, run: Run, progress: Progress) -> dict[str, str]:
        from ...windmass_plugin.files.field_file import write_field

        if not self._path:
            return {}
        with staged() as stage:
            write_field(stage(self._path), run, progress)
            progress.advance(1)
        return {OUTPUT: self._path}
