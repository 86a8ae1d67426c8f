"""WAsP's observed wind climate: a histogram of speeds in each of twelve sectors."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...analysis.station_climates import SensorReport, by_sector
from ...core.quantities import SECTORS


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
    classes, known = readings.speeds.astype(int), np.isfinite(readings.directions)
    counts = by_sector(readings.directions[known], SECTORS, classes[known], classes.max() + 1).T
    rose = counts.sum(axis=0) / known.sum() if known.any() else np.full(SECTORS, 1 / SECTORS)
    counts += np.outer(np.bincount(classes[~known], minlength=len(counts)), rose)
    totals = counts.sum(axis=0)
    per_mille = 1000 * counts / np.where(totals > 0, totals, 1)
    lines = [
        f"{report.label}, {report.span} UTC",
        f"{report.degrees.imag:.6f} {report.degrees.real:.6f} {readings.station.height:g}",
        f"{SECTORS} 1.0 0.0",
        " " * 5 + "".join(f"{share:8.2f}" for share in 100 * totals / totals.sum()),
        *(
            f"{top:5.1f}" + "".join(f"{share:8.2f}" for share in row)
            for top, row in enumerate(per_mille, 1)
        ),
    ]
    path.write_bytes("".join(f"{line}\r\n" for line in lines).encode())
