"""Warnings for a record whose clock or radiation disagrees with the sun."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.progress import Progress
from ...reading.records.alignment import AlignedRecord
from ..site import Site
from .sun import sine_of_elevation

_LEAST_STEPS = 72
# The sine of an elevation at which the sun is plainly up.
_HIGH_SUN = 0.3


def with_sound_radiation(record: AlignedRecord, site: Site, progress: Progress) -> AlignedRecord:
    """Return the record without its radiation, if that does not follow the sun in W/m²."""
    radiation = record.weather_columns()[1]
    sun = sine_of_elevation(record.times, site.latitude, site.longitude)
    by_day, by_night = (
        radiation[np.isfinite(radiation) & part] for part in (sun > _HIGH_SUN, sun < -0.1)
    )
    if record.weather is None or len(by_day) + len(by_night) < _LEAST_STEPS:
        return record
    if len(by_night) and by_night.mean() > 50:
        fault = "shines by night. Check TIME_ZONE, since day and night change the wind's profile"
    elif len(by_day) > _LEAST_STEPS and by_day.max() < 50:
        fault = "stays under 50 by day. Give it in W/m²"
    else:
        return record
    progress.warn(f"The radiation is not used, since it {fault}.")
    return replace(record, weather=record.weather * np.array([1, np.nan, 1, 1, 1], np.float32))
