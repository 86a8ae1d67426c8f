"""The times of a variable's values, and the period that each is a mean of."""

from __future__ import annotations

import re
from datetime import date
from typing import NamedTuple

import numpy as np

from ....core.errors import InputError
from ..fields import DAY_S, HOUR_S, long_means_refusal
from .coordinates import spread
from .variables import Dataset, Variable

_UNITS_S = {
    "nanoseconds?": 1e-9,
    "microseconds?": 1e-6,
    "milliseconds?": 1e-3,
    "s|secs?|seconds?": 1,
    "mins?|minutes?": 60,
    "h|hrs?|hours?": HOUR_S,
    "d|days?": DAY_S,
}
_SINCE = re.compile(
    r"(\w+) +since +(\d{1,4})-(\d\d?)-(\d\d?)(?:[ t_]+(\d\d?)(?::(\d\d?)(?::(\d\d?(?:\.\d*)?))?)?)?"
    r" *(?:z|utc|gmt)? *(?:([+-]?)(\d\d?):?(\d\d)?)?"
)
_MIXED_CALENDARS = ("", "standard", "gregorian")
_EPOCH = date(1970, 1, 1).toordinal()
# Anything later or earlier is a fill value.
_FARTHEST_S = 1e11
_LONG_MEANS = re.compile(r"\b(monthly|daily|annual|yearly)[ _-](mean|average)|tavg[mu]_|inst[mu]_")
_LONG_FREQUENCIES = ("day", "mon", "yr")
_MEANS_OF_RUNS = re.compile("avg[a-z]+")


class Times(NamedTuple):
    """Seconds for each index of a variable's dimensions other than x and y."""

    valid: np.ndarray  # since 1970; NaN for none
    leads: np.ndarray
    dimensions: set[str]  # those along which the time changes
    coordinate: Variable


def times_of(coordinates: list[Variable], sizes: dict[str, int], name: str) -> Times | None:
    """Return the times along the dimensions of `sizes`, or None if the file `name` gives none."""
    own = [each for each in coordinates if set(each.sizes) <= set(sizes)]
    dated = [each for each in own if " since " in each.text("units").lower()]
    if not dated:
        return None

    def seconds(each: Variable) -> np.ndarray:
        return spread(_seconds(each, name), list(each.sizes), sizes)

    runs = [each for each in dated if _is_run(each)]
    valids = sorted(
        (each for each in dated if each not in runs),
        key=lambda each: (each.name != "valid_time", -len(each.sizes)),
    )
    used = [*valids[:1], *runs[:1]]
    valid = seconds(used[0])
    start = seconds(used[-1])
    for each in own:
        is_lead = each.text("standard_name") == "forecast_period" or each.name == "step"
        unit = _unit_s(each.text("units").lower())
        if is_lead and unit:
            lead = spread(np.rint(each.values * unit), list(each.sizes), sizes)
            if not valids or not set(each.sizes) <= set(valids[0].sizes):
                valid = start + lead
            elif not runs:
                start = valid - lead
            used.append(each)
            break
    dimensions = {dimension for each in used for dimension in each.sizes}
    return Times(valid, np.maximum(np.nan_to_num(valid - start), 0), dimensions, used[0])


def is_long_mean(variable: Variable, dataset: Dataset) -> bool:
    """Return whether a variable or its file is labelled as means over a day or more."""
    labels = f"{variable.text('long_name')} {dataset.text('title', 'longname')}".lower()
    return bool(
        _LONG_MEANS.search(labels)
        or _MEANS_OF_RUNS.fullmatch(variable.text("grib_steptype"))
        or dataset.text("frequency") in _LONG_FREQUENCIES
    )


def mean_period(variable: Variable, times: Times, dataset: Dataset) -> int | None:
    """Return the seconds that each value is a mean of: 0 for a moment's, None if unknown."""
    methods = variable.text("cell_methods")
    if re.search(r"time\d*: point", methods):
        return 0
    bounds = dataset.variables.get(times.coordinate.text("bounds", "climatology"))
    if bounds and bounds.sizes and bounds.values.size:
        unit = _unit_s(times.coordinate.text("units").lower().split()[0]) or 0
        length = np.nan_to_num(np.ptp(bounds.values, axis=-1)).max() * unit
        if 0 < length < _FARTHEST_S:
            # Bounds may run from the first hour of a day to its last.
            return DAY_S if 23 * HOUR_S <= length < DAY_S else round(length)
    if re.search(r"time\d*: mean", methods):
        return None
    # Daily means made from ERA5 keep its label of "instant", but are dated at midnight.
    is_instant = variable.text("grib_steptype") == "instant" and (times.valid % DAY_S > 0).any()
    return 0 if is_instant or variable.text("grib_variable_id") else None


def _is_run(coordinate: Variable) -> bool:
    label = f"{coordinate.name} {coordinate.text('standard_name')}"
    return bool(re.search("reftime|reference_time", label))


def _unit_s(text: str) -> float | None:
    return next((size for names, size in _UNITS_S.items() if re.fullmatch(names, text)), None)


def _seconds(coordinate: Variable, name: str) -> np.ndarray:
    units, calendar = coordinate.text("units").lower(), coordinate.text("calendar").lower()
    if units.startswith(("month", "year")):
        raise InputError(long_means_refusal(name))
    if calendar not in (*_MIXED_CALENDARS, "proleptic_gregorian"):
        raise InputError(
            f"'{name}' has the calendar '{calendar}' of a climate model, whose days are not real "
            "ones. Use a reanalysis, or convert it to the standard calendar."
        )
    parts = _SINCE.fullmatch(units)
    unit = _unit_s(parts[1]) if parts else None
    origin = _origin(parts, calendar) if parts else None
    if unit is None or origin is None:
        raise InputError(
            f"The times of '{name}' are in '{units}', which is not understood. Give them a unit "
            "such as 'hours since 2020-01-01 00:00'."
        )
    seconds = origin + coordinate.values * unit
    # Fractions of a day cannot give an hour exactly.
    rounding = 60 if unit == DAY_S else 1
    return np.where(abs(seconds) < _FARTHEST_S, np.rint(seconds / rounding) * rounding, np.nan)


def _origin(parts: re.Match[str], calendar: str) -> float | None:
    year, month, day = (int(each) for each in parts.group(2, 3, 4))
    hour, minute, second, zone_h, zone_min = (float(n or 0) for n in parts.group(5, 6, 7, 9, 10))
    try:
        days = date(year, month, day).toordinal() - _EPOCH
    except ValueError:
        return None
    if calendar in _MIXED_CALENDARS and (year, month, day) < (1582, 10, 15):
        # Such a date is Julian. NOAA's servers count from the year 1.
        centuries = (year - (month < 3)) // 100
        days += centuries - centuries // 4 - 2
    zone = (zone_h * HOUR_S + zone_min * 60) * (-1 if parts[8] == "-" else 1)
    return days * DAY_S + hour * HOUR_S + minute * 60 + second - zone
