"""The report of the wind climates that the stations measured."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from ...analysis.station_climates import ROSE_SPEEDS, SensorReport, Summary
from ...analysis.station_warnings import named_warnings
from ...core.progress import Progress
from .climate_chart import CURVES, ROSE_COLOURS, ClimateChart
from .markup import Markup, cautions, number_text, table, tag
from .station_summary import coverage_text, summary_of_sensors

_OPEN_UP_TO = 6
_HEAD = (
    "Readings",
    "Coverage",
    "Calm",
    "Mean speed (m/s)",
    "Power density (W/m²)",
    "Class",
    "Most likely A (m/s)",
    "Most likely k",
    "Wind Atlas A (m/s)",
    "Wind Atlas k",
    "Shear exponent",
)
_METHOD = (
    "Power density is ½ × air density × the mean of the cubed speeds. A class describes a year or "
    "more; that of a month only compares it with the others.",
    "The most likely Weibull fit is of the speeds above zero. The European Wind Atlas's fit keeps "
    "the power density and the time above the mean speed. The Rayleigh curve has the mean speed.",
    "A rose shows where the wind comes from, against the north of the readings. Calms, under "
    f"{ROSE_SPEEDS[0]:g} m/s, and winds with no steady direction are counted apart.",
    "Shear is the power law's exponent through a mast's mean speeds, over the times that its "
    "heights share. Months are in UTC, with all years pooled.",
)


def station_page(
    reports: Sequence[SensorReport], notes: Sequence[str], progress: Progress
) -> Iterator[Markup]:
    """Yield the report's HTML blocks: a summary, the warnings with `notes`, and each sensor."""
    has_shear = any(math.isfinite(s.shear) for report in reports for s in report.summaries)
    width, is_open = len(_HEAD) + has_shear, len(reports) <= _OPEN_UP_TO
    yield from summary_of_sensors(reports)
    warnings = [*notes, *named_warnings(reports)]
    if warnings:
        yield tag("h2", "Warnings")
        yield cautions(warnings)
    sections = []
    for k, report in enumerate(reports):
        part = progress.part(k / len(reports), (k + 1) / len(reports))
        sections.append(tag("section", *_section(report, width, is_open, part), id=f"sensor-{k}"))
    if is_open:
        yield tag("div", *sections, class_="sensors")
    else:
        # On paper the charts are small, and one legend serves them all.
        key = tag("div", tag("h2", "Speeds and directions"), _legend(), class_="print-only")
        yield tag("div", key, *sections, class_="sensors many")
    yield tag("h2", "Method")
    yield tag("ul", *(tag("li", text) for text in _METHOD))
    yield tag(
        "p", "This report's HTML file has each month's figures and charts.", class_="print-only"
    )


def _section(
    report: SensorReport, width: int, is_open: bool, progress: Progress
) -> Iterator[Markup]:
    place, readings = report.degrees, report.readings
    yield tag("h2", report.label)
    yield tag(
        "p",
        f"{readings.station.height:.4g} m above ground at {abs(place.imag):.4f}° "
        f"{'SN'[int(place.imag >= 0)]}, {abs(place.real):.4f}° {'WE'[int(place.real >= 0)]}. ",
        tag(
            "span",
            f"{report.span} UTC, usually every {readings.interval / 60:.4g} minutes. ",
            class_="times",
        ),
        f"Air density {report.density:.3f} kg/m³.",
    )
    yield cautions(named_warnings([report]))
    chart, figures = ClimateChart(report.summaries), []
    for index, summary in enumerate(report.summaries):
        progress.advance(index / len(report.summaries))
        variable = f", variable {summary.variable:.1%}" * (summary.variable > 0)
        caption = tag(
            "figcaption",
            tag("b", summary.period),
            f" {summary.mean:.1f} m/s, {summary.power:,.0f} W/m², calm "
            f"{summary.calm:.1%}{variable}",
        )
        drawing = chart.of(summary, f"Histogram and wind rose of {report.label}, {summary.period}")
        figures.append(tag("figure", caption, drawing))
    yield tag("div", figures[0], _legend(), class_="whole")
    rows = ([summary.period, *_cells(summary)][:width] for summary in report.summaries)
    yield table(["Period", *_HEAD][:width], rows)
    months = tag("summary", "Month by month"), tag("div", *figures[1:], class_="figures")
    yield tag("details", *months, **({"open": ""} if is_open else {}))


def _cells(summary: Summary) -> list[str]:
    return [
        f"{summary.count:,}",
        coverage_text(summary.coverage),
        f"{summary.calm:.1%}",
        f"{summary.mean:.2f}",
        f"{summary.power:,.0f}",
        str(summary.wind_class),
        *(number_text(value, ".2f") for value in (*summary.most_likely, *summary.wind_atlas)),
        number_text(summary.shear, ".3f"),
    ]


def _legend() -> Markup:
    ranges = [f"{low:g} to {high:g} m/s" for low, high in zip(ROSE_SPEEDS, ROSE_SPEEDS[1:])]
    ranges.append(f"{ROSE_SPEEDS[-1]:g} m/s and over")
    lines = (
        tag("li", tag("i", style=f"border-top: 2px {style} {colour}", class_="line"), name)
        for (name, colour), style in zip(CURVES, ("solid", "solid", "dotted"))
    )
    boxes = (
        tag("li", tag("i", style=f"background: {colour}"), name)
        for name, colour in zip(ranges, ROSE_COLOURS)
    )
    return tag("ul", *lines, *boxes, class_="legend")
