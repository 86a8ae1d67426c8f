"""The field file, as an input and as an output."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsProcessingParameterFile

from ...windmass_plugin.files.formats import FIELD_EXTENSIONS
from ...windmass_plugin.files.staging import check_targets
from ...windmass_plugin.progress import Progress
from ...windmass_plugin.quantities import MESH
from ..call import Call
from .declare import Definition, described
from .files import file_output, file_path
from .sinks import Destination, saving
from .solvers import OUTPUT_MESH, mesh_features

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
    """For a step that gives no maps. Made before the work, to refuse a bad path."""

    def __init__(self, call: Call) -> None:
        self._call, self._path, self._mesh = call, field_path(call), Destination(call, OUTPUT_MESH)
        check_targets(filter(None, [self._path, self._mesh.file]), call.input_files)

    def save(self, run: Run, progress: Progress) -> dict[str, str]:
        from ...windmass_plugin.files.field_file import write_field
        from ..styling.group import Shown, load_as_group

        with saving(self._call) as outputs:
            if self._mesh.wanted:
                outputs.add(self._mesh, mesh_features(run), progress)
            if self._path:
                write_field(outputs.stage(self._path), run, progress)
            progress.advance(1)
        shown = {layer: Shown(MESH) for layer in outputs.results.values()}
        load_as_group(self._call.context, shown, run.metadata)
        return outputs.results | ({OUTPUT: self._path} if self._path else {})
