"""windmass:report, a wind resource as a PDF and as a print layout."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any, Callable, TypeVar

from qgis.core import QgsProcessingParameterBoolean

from ...windmass_plugin.core.errors import InputError, OutputError
from ...windmass_plugin.core.progress import Progress
from ...windmass_plugin.writing.staging import Stage, check_extension
from ..base import ToolboxGroup, WindMassAlgorithm
from ..call import Call
from ..declare import (
    POINTS,
    POLYGONS,
    Definition,
    band_of,
    described,
    features_input,
    number,
    raster_input,
    text_input,
)
from ..main_thread import on_main_thread
from ..outputs import files
from ..parameters import rasters
from ..report.inputs import site_rows, site_rules, turbine_rows

if TYPE_CHECKING:
    from ...windmass_plugin.writing.report.blocks import Document

Result = TypeVar("Result")
_USUAL_TITLE = "Wind resource report"


class ReportAlgorithm(WindMassAlgorithm):
    """Writes a resource's report as a PDF, and leaves its layout in the project."""

    ID = "report"
    TITLE = "Wind resource report"
    GROUP = ToolboxGroup.ENERGY
    SUMMARY = "A PDF with maps, areas, uncertainty, roses and energy, and its print layout."
    HELP = """
        Makes a report of a few pages: a summary, the maps of class and speed, the area in each
        class, the uncertainty, roses, distributions, and the monthly and daily cycles. It ends
        with the inputs, the method, the credits and the warnings.

        Give the output 'Wind resource' of 'Wind resource from records', and the DEM that it was
        made from. Turbines from 'Energy yield of a turbine' add their P50, P75 and P90.

        To change the text or add a logo, open the report under Project > Layouts, and export it
        from there. Running again with the same title and height replaces that layout, unless you
        have edited it.
    """

    def declare(self) -> Iterator[Definition]:
        yield rasters.resource()
        yield raster_input(
            "DEM",
            "Terrain (DEM)",
            "It shades the maps. Give the one of the resource.",
            required=True,
        )
        yield band_of(
            "DEM",
            "DEM_BAND",
            "DEM's band",
            "The band that holds the heights. Left empty, it is the first.",
        )
        yield number(
            "HUB_HEIGHT",
            "Hub height (m)",
            "At or between the resource's levels. Left empty, it is that of most turbines, or "
            "else the highest level.",
            lowest=0.1,
            advanced=False,
        )
        yield features_input(
            "TURBINES",
            "Turbines with their energy",
            [POINTS],
            "The output 'Yield of the turbines' of 'Energy yield of a turbine'.",
        )
        yield features_input(
            "SITES",
            "Candidate sites",
            [POLYGONS],
            "The output of 'Find candidate sites', or other polygons with its fields.",
        )
        yield text_input("TITLE", "Title", f"Left empty, it is '{_USUAL_TITLE}'.", advanced=False)
        yield text_input("CLIENT", "Client", "For whom the report is prepared.", advanced=False)
        yield text_input("AUTHOR", "Author", "Your name, or your firm's.", advanced=False)
        yield described(
            QgsProcessingParameterBoolean(
                "ADD_LAYOUT", "Add the print layout to the project", True, True
            ),
            "The layout's layers and pictures are saved within the project.",
            advanced=False,
        )
        yield files.file_output(
            "OUTPUT", "Report", "PDF files (*.pdf)", "A PDF file of A4 pages.", by_default=True
        )

    def execute(self, call: Call, progress: Progress) -> dict[str, Any]:
        from ...windmass_plugin.jobs.report import write_report
        from ...windmass_plugin.writing.outputs import HostOutputs
        from ..report.in_project import leave_in_project
        from ..report.printing import print_pdf

        resource, dem = (
            rasters.read_raster(call, "RESOURCE"),
            rasters.read_raster(call, "DEM", "DEM_BAND"),
        )
        crs = call.read("RasterLayer", "RESOURCE").crs()
        turbines, sites = turbine_rows(call, crs, progress), site_rows(call, crs)
        pdfs = [call.read("FileOutput", "OUTPUT")] if call.given("OUTPUT") else []
        wants_layout = not call.given("ADD_LAYOUT") or call.read("Boolean", "ADD_LAYOUT")
        project = call.context.project() if wants_layout else None
        if not pdfs and project is None:
            raise InputError("There is nowhere to put the report. Give a PDF file as OUTPUT.")
        for pdf in pdfs:
            check_extension(pdf, ["pdf"])

        def save(document: Document, stage: Stage, _: Progress) -> None:
            for path in map(stage, pdfs):
                _from_main_thread(partial(print_pdf, document, path))

        with TemporaryDirectory() as scratch:
            document = write_report(
                resource,
                dem,
                Path(scratch),
                progress,
                HostOutputs(save, pdfs, call.input_files),
                title=(call.text("TITLE") or "").strip() or _USUAL_TITLE,
                client=call.text("CLIENT"),
                author=call.text("AUTHOR"),
                hub_height=call.number("HUB_HEIGHT"),
                turbine_rows=turbines,
                site_rows=sites,
                site_rules=site_rules(call),
            )
            for pdf in pdfs:
                progress.log(f"The report is in '{pdf}'.")
            if project is not None:
                name = _from_main_thread(partial(leave_in_project, project, document))
                progress.log(f"To edit the report, open '{name}' under Project > Layouts.")
        return {"OUTPUT": pdfs[0]} if pdfs else {}


def _from_main_thread(action: Callable[[], Result]) -> Result:
    """Layouts belong to the main thread. Without threads, a whole model would freeze the window."""
    results: list[Result] = []
    on_main_thread(lambda: results.append(action()), even_if_late=False)
    if not results:
        raise OutputError(
            "QGIS's main thread did not answer, and only it can lay out pages. Run the report "
            "again when QGIS is idle, or from the script's main thread."
        )
    return results[0]
