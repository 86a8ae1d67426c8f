"""Saved outputs as inputs, sorted into the runs that made them."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from ...windmass_plugin.core.errors import InputError
from ...windmass_plugin.core.progress import Progress
from ...windmass_plugin.core.quantities import OUTPUT_FORMAT
from ...windmass_plugin.writing.style_files import STYLED
from ..call import Call
from ..styling.contents import Output, open_output
from ..styling.saved_styles import log_filling_classes


class SavedRun(NamedTuple):
    """The files of one run, and its metadata if any of them keeps those."""

    files: list[str]
    metadata: dict[str, str]


def read_saved_runs(call: Call, progress: Progress) -> list[SavedRun]:
    """Return the runs of the chosen files, and of the maps in the chosen folder."""
    chosen = call.read("FileList", "INPUT") if call.given("INPUT") else []
    outputs = {Path(path).resolve(): _chosen_output(path) for path in chosen}
    if call.given("FOLDER"):
        for path in sorted(Path(call.read("File", "FOLDER")).resolve().glob("*")):
            progress.check()
            if path.suffix.lower() in (*STYLED, ".nc") and (output := open_output(str(path))):
                outputs[path] = output
    if not outputs:
        raise InputError(
            "There are no WindMass maps to load. Choose saved files (INPUT), or a folder that "
            "holds some (FOLDER)."
        )
    runs: dict[tuple[tuple[str, str], ...], list[str]] = {}
    for path, output in outputs.items():
        if output.metadata.get("WINDMASS_FORMAT", "1") not in map(str, range(OUTPUT_FORMAT + 1)):
            raise InputError(f"'{path.name}' was saved by a later WindMass. Update the plugin.")
        progress.log(f"{path.name}: {output.quantity.title}.")
        log_filling_classes(output, progress)
        items = sorted(item for item in output.metadata.items() if "FORMAT" not in item[0])
        runs.setdefault(tuple(items), []).append(str(path))
    # Most vector files do not say which run made them. That is plain only if there is one run.
    if len(runs) == 2 and () in runs:
        runs[max(runs)] += runs.pop(())
    return [SavedRun(files, dict(items)) for items, files in runs.items()]


def _chosen_output(path: str) -> Output:
    if not Path(path).is_file():
        raise InputError(f"The file '{path}' does not exist. Check INPUT.")
    output = open_output(path)
    if output is None:
        raise InputError(
            f"'{Path(path).name}' is no map as WindMass saved it. Choose one of its GeoTIFFs or "
            "vector files, or its animation. A field file is mapped by 'Step 3: Extract levels "
            "and points'."
        )
    return output
