"""The warnings about the stations' coverage, gathered so that thirty stations need a few lines."""

from __future__ import annotations

from collections.abc import Sequence

from ..reading.records.months import THIN_COVERAGE, season_warnings
from .station_climates import SensorReport


def named_warnings(reports: Sequence[SensorReport]) -> list[str]:
    """Warnings of short records, thin months and uneven seasons. Each names all its sensors."""
    warnings = []
    short = [report.label for report in reports if len(report.months) < 12]
    if short:
        warnings.append(
            f"The record is shorter than a year at {', '.join(short)}. The means there are not "
            "annual means, and the classes are no site assessment."
        )
    thin: dict[str, list[str]] = {}
    pairs = [(month, report) for report in reports for month in report.months]
    for month, report in sorted(pairs, key=lambda pair: pair[0].first):
        if month.coverage < THIN_COVERAGE:
            thin.setdefault(month.label, []).append(f"{report.label} ({month.coverage:.0%})")
    warnings += [
        f"Less than half of {month} is covered at {', '.join(sensors)}, so that month is uncertain."
        for month, sensors in thin.items()
    ]
    return warnings + [
        f"{report.label}: {text}" for report in reports for text in season_warnings(report.months)
    ]
