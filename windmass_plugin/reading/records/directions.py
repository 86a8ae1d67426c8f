"""Directions for the winds that have none.

A variable wind is light and a dead vane may miss a stormy month, so leaving them out would bias the
mean. The model needs a direction, and each gets the likeliest that the record offers.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...core.errors import InputError
from ...core.progress import Progress, listed
from .readings import HOUR_S

_NEAR_S = 3 * HOUR_S
_LEAST_SHARED_STEPS = 10
_SPEED_NEIGHBOURS = 50
_NOTABLE_SHARE = 0.1


def with_all_directions(
    times: np.ndarray,
    speeds: np.ndarray,
    directions: np.ndarray,
    labels: Sequence[str],
    progress: Progress,
) -> np.ndarray:
    """Return the (steps, sensors) directions in degrees, with one for every speed above zero."""
    measured = np.where(speeds > 0, directions, np.nan)
    lacking = (speeds > 0) & np.isnan(measured)
    if lacking.any() and np.isnan(measured).all():
        raise InputError(
            "No wind of the record has a direction, so it cannot be mapped. Check the direction "
            "field, or add a station that has a vane."
        )
    filled, drawn = measured.copy(), np.zeros(len(labels))
    for sensor in np.flatnonzero(lacking.any(axis=0)):
        progress.check()
        own = _from_other_vanes(measured, sensor)
        own = np.where(np.isnan(own), _nearest_in_time(times, own), own)
        rest = lacking[:, sensor] & np.isnan(own)
        if rest.any():
            source = (
                sensor
                if np.isfinite(measured[:, sensor]).any()
                else np.isfinite(measured).sum(axis=0).argmax()
            )
            own[rest] = _drawn(speeds[rest, sensor], speeds[:, source], measured[:, source])
        filled[:, sensor], drawn[sensor] = own, rest.sum()
    _report(lacking.sum(axis=0), drawn / np.isfinite(speeds).sum(axis=0), labels, progress)
    return filled


def _from_other_vanes(directions: np.ndarray, sensor: int) -> np.ndarray:
    """Fill a sensor's gaps from the vanes that follow it best, turned by their usual difference."""
    own = directions[:, sensor].copy()
    turns = np.zeros(directions.shape[1], complex)
    for other, theirs in enumerate(directions.T):
        differences = (own - theirs)[np.isfinite(own - theirs)]
        if len(differences) >= _LEAST_SHARED_STEPS:
            turns[other] = np.exp(1j * np.radians(differences)).mean()
    for other in np.argsort(-abs(turns), kind="stable"):
        gaps = np.isnan(own) & np.isfinite(directions[:, other])
        own[gaps] = (directions[gaps, other] + np.degrees(np.angle(turns[other]))) % 360
    return own


def _nearest_in_time(times: np.ndarray, directions: np.ndarray) -> np.ndarray:
    known = np.flatnonzero(np.isfinite(directions))
    if not len(known):
        return directions
    nearest = known[np.rint(np.interp(times, times[known], np.arange(len(known)))).astype(int)]
    return np.where(abs(times[nearest] - times) <= _NEAR_S, directions[nearest], np.nan)


def _drawn(wanted: np.ndarray, speeds: np.ndarray, directions: np.ndarray) -> np.ndarray:
    """Draw directions from the readings of about the `wanted` speeds, which keeps the rose."""
    random, known = np.random.default_rng(0), np.flatnonzero(np.isfinite(directions))
    known = random.permutation(known)
    known = known[np.argsort(speeds[known], kind="stable")]
    first = np.maximum(np.searchsorted(speeds[known], wanted) - _SPEED_NEIGHBOURS, 0)
    last = np.minimum(
        np.searchsorted(speeds[known], wanted, "right") + _SPEED_NEIGHBOURS, len(known)
    )
    return directions[known[random.integers(first, last)]]


def _report(
    counts: np.ndarray, drawn_shares: np.ndarray, labels: Sequence[str], progress: Progress
) -> None:
    if counts.any():
        own = listed(f"{label}: {count:,}" for label, count in zip(labels, counts) if count)
        progress.log(f"Winds without a direction keep their speed, and take a likely one ({own}).")
    doubtful = [
        f"{label} ({share:.0%})"
        for label, share in zip(labels, drawn_shares)
        if share > _NOTABLE_SHARE
    ]
    if doubtful:
        progress.warn(
            f"No vane worked in many steps of {listed(doubtful)}. Their directions are drawn from "
            "the rest of the record, so the mean holds, but roses and the hills' shelter are "
            "less sure."
        )
