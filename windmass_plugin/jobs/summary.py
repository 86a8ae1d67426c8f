"""Summing up a wind resource: the figures and the charts of its report, without QGIS."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing, contextmanager
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

from ..analysis.report.summary import summary_of
from ..core.formats import FilePath
from ..core.progress import Callback, Progress
from ..reading.rasters.raster import Raster
from ..reading.resource_file import ResourceReader
from ..writing.report.blocks import Chart
from ..writing.report.winds import climate_section, uncertainty_section
from .wind_resource import WindResource


class ResourceFigures(NamedTuple):
    """A resource's figures at one height. They leave out the rim, unless it is nearly all."""

    hub_height: float  # m
    mean_speed: float  # m/s
    mean_power: float  # W/m²
    windiest_speed: float  # the mean on the fifth of the area that has the most power
    windiest_uncertainty: float  # one standard deviation there, in m/s; NaN for format 1
    class_km2: np.ndarray  # the areas of the classes 1 to 7
    rim_km2: np.ndarray  # those that were left out
    charts: dict[str, str]  # SVG, for those of roses, distributions, cycles and uncertainty it has
    credits: list[str]
    warnings: list[str]  # of the run that made the resource


def summarise_resource(
    resource: WindResource | FilePath | Raster,
    hub_height: float | None = None,
    callback: Callback | Progress | None = None,
) -> ResourceFigures:
    """The figures and charts of a resource's report, at `hub_height` or else its highest level."""
    progress = Progress.of(callback)
    with opened_resource(resource, progress) as reader:
        summary = summary_of(
            reader, reader.levels[-1] if hub_height is None else hub_height, progress
        )
    blocks = *climate_section(summary), *uncertainty_section(summary)
    return ResourceFigures(
        summary.height,
        summary.mean(summary.speed),
        summary.mean(summary.power),
        summary.mean(summary.speed, summary.windiest),
        np.nan
        if summary.uncertainty is None
        else summary.mean(summary.uncertainty, summary.windiest),
        summary.class_km2(),
        summary.class_km2(summary.rim & ~summary.assessed),
        {each.name: each.svg.decode() for each in blocks if isinstance(each, Chart)},
        summary.notes.credits,
        summary.warnings,
    )


@contextmanager
def opened_resource(
    resource: WindResource | FilePath | Raster, progress: Progress
) -> Iterator[ResourceReader]:
    """Yield the reader of a resource file, or of a result that is written to one meanwhile."""
    with TemporaryDirectory() as scratch:
        source = (
            resource._as_file(scratch, progress.part(0, 0))
            if isinstance(resource, WindResource)
            else resource
        )
        with closing(ResourceReader(Raster.of(source))) as reader:
            yield reader
