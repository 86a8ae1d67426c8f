"""WAsP's observed wind climate: a histogram of speeds in each of twelve sectors."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...analysis.station_climates import SensorReport, by_sector
from ...core.quantities import SECTORS
from ...flow.atmosphere.daily_cycle import night_over_day
from ...reading.climates.observed import DAILY_CYCLE

# Fewer different speeds than this do not show how finely they were rounded.
_LEAST_VALUES = 6


def tab_names(labels: Sequence[str]) -> list[str]:
    """A distinct .tab file name for each label, valid on any system and with no folder in it."""
    names: dict[str, str] = {}
    for label in labels:
        stem = re.sub(r"[^\w-]+", "_", label).strip("_")[:60] or "station"
        is_device = re.fullmatch(r"con|prn|aux|nul|(com|lpt)\d", stem.lower())
        while is_device or stem.casefold() in names:
            stem, is_device = f"{stem}_", None
        names[stem.casefold()] = f"{stem}.tab"
    return list(names.values())


def write_tab(path: Path, report: SensorReport) -> None:
    """Write one sensor's histogram of speeds by sector.

    Readings without a direction, calms among them, are shared among the sectors as the others are.
    """
    readings = report.readings
    classes, known = _classes(readings.speeds), np.isfinite(readings.directions)
    cycle = night_over_day(readings.times, report.degrees.real, readings.speeds)
    counts = by_sector(readings.directions[known], SECTORS, classes[known], classes.max() + 1).T
    rose = counts.sum(axis=0) / known.sum() if known.any() else np.full(SECTORS, 1 / SECTORS)
    counts += np.outer(np.bincount(classes[~known], minlength=len(counts)), rose)
    totals = counts.sum(axis=0)
    per_mille = 1000 * counts / np.where(totals > 0, totals, 1)
    lines = [
        f"{report.label}, {report.span} UTC" + f", {DAILY_CYCLE} {cycle:.3f}" * (cycle > 0),
        f"{report.degrees.imag:.6f} {report.degrees.real:.6f} {readings.station.height:g}",
        f"{SECTORS} 1.0 0.0",
        " " * 5 + "".join(f"{share:8.2f}" for share in 100 * totals / totals.sum()),
        *(
            f"{top:5.1f}" + "".join(f"{share:8.2f}" for share in row)
            for top, row in enumerate(per_mille, 1)
        ),
    ]
    path.write_bytes("".join(f"{line}\r\n" for line in lines).encode())


def _classes(speeds: np.ndarray) -> np.ndarray:
    """Return each speed's class of 1 m/s.

    A logger that rounds to whole metres a second puts every reading on the edge of two classes. So
    equal readings are spread over the speeds that round to them.
    """
    values, which, counts = np.unique(speeds, return_inverse=True, return_counts=True)
    if len(values) < _LEAST_VALUES:
        return speeds.astype(int)
    order = np.argsort(which, kind="stable")
    ranks = np.empty(len(speeds))
    ranks[order] = np.arange(len(speeds)) - np.repeat(np.cumsum(counts) - counts, counts)
    spread = np.median(np.diff(values)) * ((ranks + 0.5) / counts[which] - 0.5)
    return np.maximum(speeds + spread, 0).astype(int)
