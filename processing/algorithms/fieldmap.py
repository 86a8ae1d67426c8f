"""windmass:fieldmap, a wind map for a phone."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ...windmass_plugin.errors import InputError
from ...windmass_plugin.files.staging import check_targets, staged
from ...windmass_plugin.support.progress import Progress
from ..base import Task, WindMassAlgorithm
from ..call import Call
from ..declare import Definition
from ..outputs import files
from ..parameters import model, phone, start
from ..parameters.first_guess import first_guess
from ..resources import FIELD_MAP


class FieldMapAlgorithm(WindMassAlgorithm):
    ID = "fieldmap"
    TITLE = "Wind map for a phone"
    GROUP = Task.MAPS
    SUMMARY = "One HTML file that works offline, and redraws the wind when a reading is changed."
    HELP = """
        Makes one HTML file that opens in a phone's browser with no network. A tap reads out the
        wind. A tap on a station lets a responder type a new wind or switch it off, and the
        mass-consistent field is redrawn at once.

        Give a DEM and stations, as for 'Wind field from stations'. Leave the cell size empty to
        keep the file under 10 MB. The profile must be logarithmic or the power law.

        With the address of a GeoJSON feed, under Advanced Parameters, the page fetches new readings
        while it is online. It always shows how old they are, so give the stations a time.

        <b>The map shows the mean wind.</b> It has no gusts, and no winds driven by heat or fire.
        Read the log: it says how closely the page follows the full model.
    """

    def declare(self) -> Iterator[Definition]:
        yield from first_guess()
        yield model.levels()
        yield from phone.phone()
        yield from model.adjustment()
        yield files.page_output("OUTPUT", self.TITLE, "Copy this one file to the phone.")

    def execute(self, call: Call, progress: Progress) -> dict[str, Any]:
        from ...windmass_plugin.phone.fieldmap import field_map
        from ...windmass_plugin.phone.page import write_field_map

        if not call.given("STATIONS"):
            raise InputError("A page needs stations, whose winds can be changed. Give STATIONS.")
        settings, feed = model.read_settings(call), phone.read_feed(call)
        page = files.file_path(call, "OUTPUT", files.PAGE_EXTENSIONS)
        inputs = start.read_inputs(call, progress)
        lines = phone.read_overlay(call, progress)
        times = phone.read_times(call, inputs.stations, progress)
        check_targets(filter(None, [page]), call.input_files)
        data = field_map(inputs, settings, lines, times, feed, progress.part(0, 0.98))
        if not page:
            return {}
        with staged() as stage:
            write_field_map(
                stage(page), FIELD_MAP, call.text("TITLE") or "Wind map", data, progress
            )
            progress.advance(1)
        return {"OUTPUT": page}
