"""The top of the station report: what each sensor measured, when, and how far it can be trusted."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ...analysis.station_climates import SensorReport
from ...reading.records.readings import time_text
from .markup import Markup, table, tag

_HEAD = (
    "Station",
    "Height (m)",
    "Period (UTC)",
    "Readings",
    "Coverage",
    "Mean speed (m/s)",
    "Power density (W/m²)",
    "Class",
    "Caveat",
)
# With a tenth of a year missing, a mean still stands for that year.
_DAYS_FOR_A_YEAR = 0.9 * 365


def summary_of_sensors(reports: Sequence[SensorReport]) -> Iterator[Markup]:
    """Yield a paragraph on what the figures mean, and a table with a row for each sensor."""
    dated = [report.readings.times for report in reports if not report.is_typical_year]
    sentences = []
    if dated:
        period = _dates(min(times[0] for times in dated), max(times[-1] for times in dated))
        sentences.append(
            f"The record runs from {period}. Coverage is the share of that whole period in which a "
            "station has readings."
        )
    if len(dated) < len(reports):
        sentences.append("The coverage of a typical year is that of its twelve months.")
    sentences.append(
        "Each figure holds for the station's own height and period, and is not corrected to the "
        "long term."
    )
    if any(report.days < _DAYS_FOR_A_YEAR for report in reports):
        sentences.append(
            "A short record gives no annual mean, and its class is no site assessment."
        )
    if len(reports) > 1:
        sentences.append("Do not compare stations whose heights or periods differ.")
    yield tag("p", " ".join(sentences), class_="verdict")
    rows = (_row(report, f"#sensor-{k}") for k, report in enumerate(reports))
    yield tag("div", table(_HEAD, rows), class_="overview")


def coverage_text(share: float) -> str:
    """A share as a whole percentage, which never rounds a gap or a reading away."""
    return f"{share:.0%}" if share >= 1 else "<1%" if share < 0.01 else f"{min(share, 0.99):.0%}"


def _row(report: SensorReport, link: str) -> list[object]:
    whole, times = report.summaries[0], report.readings.times
    return [
        tag("a", report.label, href=link),
        f"{report.readings.station.height:.4g}",
        "Typical year" if report.is_typical_year else _dates(times[0], times[-1]),
        f"{whole.count:,}",
        coverage_text(whole.coverage),
        f"{whole.mean:.2f}",
        f"{whole.power:,.0f}",
        whole.wind_class,
        _caveat(report),
    ]


def _dates(first: int, last: int) -> str:
    return f"{time_text(first)[:10]} to {time_text(last)[:10]}"


def _caveat(report: SensorReport) -> str:
    if report.days < _DAYS_FOR_A_YEAR:
        length = f"{report.days:.0f} days" if report.days >= 2 else f"{24 * report.days:.3g} h"
        return f"Only {length}"
    return "Uneven months" if report.warnings else "None"
