"""windmass:fieldmap, a wind map for a phone."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ...windmass_plugin.core.errors import InputError
from ...windmass_plugin.core.progress import Progress
from ..base import ToolboxGroup, WindMassAlgorithm
from ..call import Call
from ..declare import Definition
from ..outputs import files
from ..outputs.sinks import Results
from ..parameters import model, phone, start
from ..parameters.first_guess import first_guess


class FieldMapAlgorithm(WindMassAlgorithm):
    """Writes an offline HTML page that redraws the wind when a reading is changed."""

    ID = "fieldmap"
    TITLE = "Wind map for a phone"
    GROUP = ToolboxGroup.MAPS
    SUMMARY = "One HTML file that works offline, and redraws the wind when a reading is changed."
    HELP = """
        Makes one HTML file that opens in a phone's browser with no network. A tap reads out the
        wind. A tap on a station lets a responder type a new wind or switch it off, and the
        mass-consistent field is redrawn at once. The page can show its reader's position, and
        speeds in m/s, km/h, mph or knots.

        Give a DEM and stations, as for 'Wind field from stations'. Leave the cell size empty to
        keep the file under 10 MB. The profile must be logarithmic or the power law.

        With the address of a GeoJSON feed, under Advanced Parameters, the page fetches new readings
        while it is online. It always shows how old they are, so give the stations a time.

        <b>The map shows the mean wind.</b> It has no gusts, and no winds driven by heat or fire.
        Read the log before you hand the page on: its warnings are not shown on the page, and it
        says how closely the page follows the full model.
    """

    def declare(self) -> Iterator[Definition]:
        yield from first_guess()
        yield model.levels()
        yield from phone.phone()
        yield from model.adjustment()
        yield files.page_output("OUTPUT", self.TITLE, "Copy this one file to the phone.")

    def execute(self, call: Call, progress: Progress) -> dict[str, Any]:
        from ...windmass_plugin.jobs.phone_map import map_for_phone

        if not call.given("STATIONS"):
            raise InputError("A page needs stations, whose winds can be changed. Give STATIONS.")
        settings, inputs = model.read_settings(call), start.read_inputs(call, progress)
        lines, results = phone.read_overlay(call, progress), Results(call)
        results.file("OUTPUT", "report", "FileOutput")
        map_for_phone(
            inputs,
            settings,
            results.files,
            progress,
            title=call.text("TITLE") or "Wind map",
            lines=lines,
            times=phone.read_times(call, inputs.stations, progress),
            feed=phone.read_feed(call),
            host=results.host(),
        )
        return results.finish()
