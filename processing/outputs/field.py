"""The field file as an output."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...windmass_plugin.files.formats import FIELD_EXTENSIONS
from ...windmass_plugin.files.staging import check_targets
from ...windmass_plugin.quantities import MESH
from ...windmass_plugin.support.progress import Progress
from ..call import Call
from ..declare import Definition
from ..parameters.field import FILE_FILTER
from .files import file_output, file_path
from .mesh import OUTPUT_MESH, mesh_features
from .sinks import Destination, saving

if TYPE_CHECKING:
    from ...windmass_plugin.steps import Run

OUTPUT = "OUTPUT_FIELD"


def field_output(label: str, *, by_default: bool) -> Definition:
    help_text = "The whole 3-D field as CF NetCDF, for the other WindMass steps or for xarray."
    return file_output(OUTPUT, f"{label} (NetCDF)", FILE_FILTER, help_text, by_default=by_default)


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
