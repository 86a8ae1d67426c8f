"""WAsP's observed wind climate (.tab): one sensor's histogram of speeds in each sector."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator

from ..stations.station import MAX_HEIGHT_M, MAX_SPEED_MS
from .text import ClimateText

# Our own files end their title with this and a number, since a histogram has no times.
DAILY_CYCLE = "night/day speed"
_TABLE_POINTS = 4000


@dataclass(frozen=True, eq=False)
class ObservedClimate:
    """The winds that one sensor measured, without their times."""

    name: str
    position: complex  # the file's second number + i its first: longitude + i latitude, as a rule
    crs: str | None  # if the title names one
    height: float
    directions: np.ndarray  # (sectors,) of their centres, in degrees
    frequencies: np.ndarray  # (sectors,) which sum to 1
    edges: np.ndarray  # (classes + 1,) in m/s, from 0
    shares: np.ndarray  # (classes, sectors), of each sector's time
    night_over_day: float | None  # the ratio of the mean speeds
    period: tuple[int, int] | None  # in seconds since 1970, if the title has two dates

    @classmethod
    def of(cls, text: ClimateText) -> ObservedClimate:
        if len(text.rows) < 3 or len(text.rows[0]) < 3:
            raise text.fault("it has no position, height and table")
        (north, east, height), (count, *corrections), *table = text.rows[0][:3], *text.rows[1:]
        factor, offset = [*corrections, *(1.0, 0.0)[len(corrections) :]][:2]
        sectors = int(count)
        # A table of counts may have no line of frequencies.
        given = table.pop(0) if len(table[0]) == sectors else None
        if sectors < 1 or not table or any(len(row) != sectors + 1 for row in table):
            raise text.fault(f"not every line has a speed and {sectors} sectors")
        tops, counts = factor * np.array(table)[:, 0], np.array(table)[:, 1:]
        edges, totals = np.append(0, tops), counts.sum(axis=0)
        if tops[0] == 0:  # a line for the calms
            edges[1] = 1e-3
        frequencies = np.where(totals > 0, totals if given is None else given, 0)
        if (np.diff(edges) <= 0).any() or edges[-1] > 10 * MAX_SPEED_MS:
            raise text.fault("its speeds do not rise from line to line")
        if min(counts.min(), frequencies.min()) < 0 or not frequencies.any():
            raise text.fault("its frequencies are negative, or all zero")
        if given is not None and _is_cut_off(totals[frequencies > 0], frequencies[frequencies > 0]):
            raise text.fault("its sectors do not add up to 1000 ‰, so lines are missing")
        if not 0 < height <= MAX_HEIGHT_M:
            raise text.fault(f"its height is {height:g} m")
        crs = re.search(r"EPSG:\s*(\d+)", text.title, re.IGNORECASE)
        cycle = re.search(rf"{DAILY_CYCLE} (\d+\.\d+)", text.title)
        return cls(
            text.name,
            complex(east, north),
            f"EPSG:{crs[1]}" if crs else None,
            height,
            offset + 360 * np.arange(sectors) / sectors,
            frequencies / frequencies.sum(),
            edges,
            counts / np.maximum(totals, 1e-300),
            float(cycle[1]) if cycle else None,
            _period(text.title),
        )

    def quantiles(self, sector: int, shares: np.ndarray) -> np.ndarray:
        """Return the speeds below which these shares of a sector's time lie.

        Within a class the distribution slopes like its neighbours. Taken as level, it would have
        too much power.
        """
        below = np.append(0, np.cumsum(self.shares[:, sector]))
        last = np.flatnonzero(self.shares[:, sector])[-1] + 1
        speeds = np.union1d(np.linspace(0, self.edges[last], _TABLE_POINTS), self.edges[:last])
        smooth = np.maximum.accumulate(PchipInterpolator(self.edges, below)(speeds))
        return np.interp(shares, smooth, speeds)


def _period(title: str) -> tuple[int, int] | None:
    try:
        first, last = sorted(np.array(re.findall(r"\d{4}-\d\d-\d\d", title), "datetime64[s]"))
    except ValueError:
        return None
    return int(first.astype(int)), int(last.astype(int))


def _is_cut_off(totals: np.ndarray, frequencies: np.ndarray) -> bool:
    """Return whether the columns are neither all of one usual sum, nor in step with the rose."""
    is_whole = any(np.allclose(totals, whole, rtol=0.02) for whole in (1, 100, 1000))
    return not (
        is_whole or np.allclose(totals / totals.sum(), frequencies / frequencies.sum(), atol=0.002)
    )
