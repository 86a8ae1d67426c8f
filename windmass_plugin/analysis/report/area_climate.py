"""The roses and the monthly and daily cycles of a whole map, and the sensors that it rests on.

No solved field is needed. Each step's neutral winds are carried to each level at a few places, as
the first guess does over flat ground, and given that hour's air. The map's mean sets the scale.
"""

from __future__ import annotations

import numpy as np

from ...core.choices import North
from ...core.progress import Progress
from ...core.wind import wind_direction
from ...execution.series.reduced_model import sample_nodes
from ...execution.series.reporting import ReportingSensors
from ...execution.series.series import SeriesModel
from ...execution.series.summary import MapKey
from ...flow.atmosphere.sun import DAY_S, solar_hour
from ...flow.guess.first_guess import FirstGuess
from ...reading.records.months import step_weights
from ...reading.resource_notes import ROSE_SECTORS, ROSE_SPEEDS, AreaClimate, Sensor
from ..resource import Assessment

# A long record gets fewer places, so that its time and memory stay small.
_PLACES, _MOST_WINDS, _BLOCK_STEPS = (6, 24), 500_000, 4096
# An hour with less than this share of the fullest one's steps has only stray readings.
_STRAY_SHARE = 0.2
# Fewer days, or readings so far apart, show the weather and not a daily cycle.
_LEAST_DAYS, _WIDEST_GAP_H = 7, 6.5
_CALM_MS = 1e-9


def area_climates(resource: Assessment, progress: Progress) -> list[AreaClimate]:
    """Return the climate of each level, lowest first."""
    series, record = resource.series, resource.record
    columns = _spread_columns(resource, int(np.clip(_MOST_WINDS // len(record.times), *_PLACES)))
    places = series.site.grid.lattice.places(columns)
    winds = _winds_at_levels(series, columns, progress)
    winds /= resource.terrain.layout.frame.rotation(places, North.TRUE)
    weights = np.full(len(record.times), 1 / len(record.times))
    if resource.months:
        shares = step_weights(resource.months, by_month=resource.requested.weight_months)
        for month, share in zip(resource.months, shares):
            weights[month.members] = share
    has_cycles = record.is_dated and not record.is_forecast

    climates = []
    for level, height in enumerate(resource.settings.levels):
        progress.check()
        speeds = abs(winds[level]).mean(axis=1, dtype=float)
        mean = max(float(np.average(speeds, weights=weights)), _CALM_MS)
        scale = float(np.nanmean(resource.map(MapKey("speed", level)))) / mean
        months, hours = np.zeros((0, 3)), np.zeros((0, 2))
        if has_cycles:
            months = np.array(
                [
                    (m.number + 1, speeds[m.members].mean() / mean, m.coverage)
                    for m in resource.months
                ]
            )
        if has_cycles and len(np.unique(record.times // DAY_S)) >= _LEAST_DAYS:
            times = solar_hour(record.times, series.site.longitude)
            hours = _daily_cycle(times, speeds / mean, weights)
        climates.append(AreaClimate(height, *_roses(scale * winds[level], weights), months, hours))
    return climates


def sensors_of(resource: Assessment) -> list[Sensor]:
    """Return the record's sensors, with their places in the map's CRS."""
    record, frame = resource.record, resource.terrain.layout.frame
    if not record.stations:
        return []
    places = frame.to_crs(resource.series.site.network.places, frame.map_crs).round(7).tolist()
    reports = np.isfinite(record.winds).sum(axis=0)
    speeds = np.nansum(abs(record.winds), axis=0, dtype=float) / np.maximum(reports, 1)
    errors = np.zeros(len(places)) if record.longterm_errors is None else record.longterm_errors
    figures = zip(
        speeds.round(3).tolist(),
        (reports / len(record.times)).round(3).tolist(),
        (errors > 0).tolist(),
    )
    return [
        Sensor(station.name, place.real, place.imag, float(station.height), *own)
        for station, place, own in zip(record.stations, places, figures)
    ]


def _spread_columns(resource: Assessment, count: int) -> np.ndarray:
    """Return columns spread over the map, of those whose upwind surface is known even in tiles."""
    site, terrain = resource.series.site, resource.terrain
    known = np.unique(sample_nodes(site.grid, site.network, resource.settings.levels)[0])
    mapped = terrain.layout.pixel_places()[terrain.mapped]
    # Each strip from north to south gets one place, and the golden ratio spreads them eastward.
    strips = np.array_split(mapped, min(count, len(mapped)))
    wanted = np.array(
        [np.sort(strip)[int((0.5 + 0.618 * k) % 1 * len(strip))] for k, strip in enumerate(strips)]
    )
    return known[abs(site.grid.lattice.places(known) - wanted[:, None]).argmin(axis=1)]


def _winds_at_levels(series: SeriesModel, columns: np.ndarray, progress: Progress) -> np.ndarray:
    """Return u + iv in the frame as (levels, steps, columns), without the hills' own effect."""
    site, record, levels = series.site, series.record, series.settings.levels
    heights, places = np.tile(levels, (len(columns), 1)), site.grid.lattice.places(columns)
    winds = np.zeros((len(levels), len(record.times), len(columns)), np.complex64)
    # Steps with the same class and the same reporting sensors share a first guess.
    kinds = np.column_stack([series.stabilities, np.packbits(np.isfinite(record.winds), axis=1)])
    which = np.unique(kinds, axis=0, return_inverse=True)[1].ravel()
    for alike in np.split(np.argsort(which), np.cumsum(np.bincount(which))[:-1]):
        whole = series.first_guess.in_stability(series.stabilities[alike[0]])
        for block in progress.blocks(len(alike), _BLOCK_STEPS):
            steps = alike[block]
            group = ReportingSensors(whole, series.neutral_winds(steps), series.exposure)
            air, gridded = series.air_of(steps), None
            if site.nodes and record.gridded is not None:
                gridded = site.nodes.in_neutral_air(record.gridded[steps], air)
            on_plain = FirstGuess(group.first_guess.site, whole.settings)
            neutral = on_plain.sampled(group.flat_ground_winds, columns, heights, progress, gridded)
            for level in range(len(levels)):
                factors = air.factors(site.air_points(places, heights[:, level])).T if air else 1
                winds[level, steps] = neutral[..., level] * factors
    return winds


def _roses(winds: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the shares of time and of energy of (steps, places) winds. Calms have no sector."""
    directions, classes = wind_direction(winds), len(ROSE_SPEEDS)
    blows = np.isfinite(directions)
    sectors = np.rint(directions[blows] * ROSE_SECTORS / 360).astype(int) % ROSE_SECTORS
    speeds = abs(winds[blows])
    shares = np.broadcast_to(weights[:, None] / winds.shape[1], winds.shape)[blows]
    cells = sectors * classes + np.digitize(speeds, ROSE_SPEEDS) - 1
    energy = np.bincount(sectors, shares * speeds**3, ROSE_SECTORS)
    rose = np.bincount(cells, shares, ROSE_SECTORS * classes).reshape(ROSE_SECTORS, classes)
    return rose, energy / (energy.sum() or 1)


def _daily_cycle(times: np.ndarray, speeds: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Return rows of the mean time and the mean speed, for each hour of the day that has steps."""
    hours = times.astype(int)
    totals, counts = np.bincount(hours, weights), np.bincount(hours)
    kept = np.flatnonzero(counts >= _STRAY_SHARE * counts.max())
    if np.diff(kept, append=kept[0] + 24).max() > _WIDEST_GAP_H:
        return np.zeros((0, 2))
    sums = [np.bincount(hours, weights * values)[kept] for values in (times, speeds)]
    return np.column_stack(sums) / totals[kept, None]
