"""Writing a resource report's content, for a host such as QGIS to lay out and print."""

from __future__ import annotations

import os
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from ..analysis.report.proposals import (
    Cells,
    check_turbines,
    common_height,
    listed_sites,
    listed_turbines,
)
from ..analysis.report.summary import summary_of
from ..core import quantities
from ..core.geometry.crs import as_wkt
from ..core.geometry.frame import Frame
from ..core.geometry.layout import bounds
from ..core.progress import Progress
from ..reading.credits import credits_in
from ..reading.rasters.raster import Raster, RasterReader
from ..writing.outputs import HostOutputs, OutputFiles
from ..writing.report import appendix, map_files, overview, proposals, winds
from ..writing.report.blocks import Document, Style, Text
from ..writing.report.wording import day_text
from .summary import opened_resource


def write_report(
    resource: Raster,
    dem: Raster,
    folder: Path,
    progress: Progress,
    host: HostOutputs,
    *,
    title: str,
    client: str | None = None,
    author: str | None = None,
    hub_height: float | None = None,
    turbine_rows: Sequence[tuple[complex, Cells]] = (),
    site_rows: Sequence[tuple[str, Cells]] | None = None,
    site_rules: str = "",
) -> Document:
    """Compose the report with its maps' files in `folder`, and hand it to the `host` to save.

    The rows hold each feature's place or WKT in the resource's CRS, and its attributes. The height
    is by default that of most turbines, or else the highest level.
    """
    files = OutputFiles(None, [], [*resource.files(), *dem.files()], host)
    turbines = listed_turbines(turbine_rows)
    sites = None if site_rows is None else listed_sites(site_rows)
    dem_credits = credits_in(RasterReader(dem, "The DEM").dataset.GetMetadata())
    with opened_resource(resource, progress) as reader:
        height = hub_height or common_height(turbines) or reader.levels[-1]
        progress.log(f"The report is for {height:g} m above ground.")
        summary = summary_of(reader, height, progress.part(0, 0.3))
        frame = Frame.for_area(reader.reader.crs, *bounds(reader.reader.corners))
    terrain = map_files.write_terrain(folder, dem, summary, progress.part(0.3, 0.4))
    drawn = map_files.write_marks(folder, summary, sites or (), turbines)
    drawn |= {quantities.HILLSHADE: terrain} | map_files.write_maps(folder, summary, progress)
    check_turbines(turbines, summary, progress)
    warnings = [*summary.warnings, *progress.warnings]
    for warning in summary.warnings:
        progress.warn(f"From the resource: {warning}")
    if summary.uncertainty is None:
        progress.warn(
            "The resource was made by an earlier WindMass, so the report has no uncertainty, roses "
            "or cycles. Map it again with 'Wind resource from records' to get them."
        )

    byline = [f"Prepared for {client}"] * bool(client) + [f"By {author}"] * bool(author)
    blocks = [
        Text(title, Style.TITLE),
        Text("  ·  ".join([*byline, day_text(datetime.now())]), Style.SUBTITLE),
        *overview.summary_section(
            summary, list(proposals.in_summary(sites, turbines)), len(warnings)
        ),
        *overview.maps_section(summary),
        *winds.uncertainty_section(summary),
        *winds.climate_section(summary),
        *proposals.sites_section(sites, site_rules),
        *proposals.energy_section(turbines),
        *appendix.inputs_section(summary, os.path.basename(resource.path)),
        *appendix.method_section(summary),
        *appendix.closing_sections(
            list(dict.fromkeys([*dem_credits, *summary.notes.credits])), warnings
        ),
    ]
    name = f"{' '.join(title.split())}, {height:g} m"
    document = Document(name, blocks, drawn, None if frame.is_map_crs else as_wkt(frame.crs))
    files.save({}, document, progress.part(0.5, 0.9))
    return document
