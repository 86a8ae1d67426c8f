"""Whether the stated uncertainty is honest: the field cases' errors over what the maps state.

Each site is scored with constants that are fitted to the other sites. The check stations share the
inputs' period, so the part from the record's length is left out, and tested apart.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import engine  # noqa: F401 (makes the engine importable)
import numpy as np
from campaigns import LEAST_HOURS, rms
from hub_height import CASES, COAST_EXTENT, MASTS, flat_round, mast_record, schiphol_2021
from process import site_folder, site_rows
from scipy.optimize import minimize
from scipy.stats import spearmanr

from windmass_plugin import Settings, WindResource, map_resource, read_record
from windmass_plugin.analysis.uncertainty.differences import Constants
from windmass_plugin.analysis.uncertainty.error_budget import ErrorBudget
from windmass_plugin.analysis.uncertainty.period import period_error
from windmass_plugin.analysis.uncertainty.sensors import LeftOut

# Each hilly site's cell size and roughness in m.
HILLS = {"askervein": (50, 0.03), "big_southern_butte": (50, 0.03), "perdigao": (40, 0.5)}
# The fit is drawn towards these rules of thumb, each of which may be off by this factor.
PRIOR, PRIOR_FACTOR = Constants(0.04, 0.025, 0.25, 0.25, 0.08, 0.05, 0.012, 0.4), 2.5
# A site's errors are so alike that it counts as this many, however many it has.
ERRORS_A_SITE = 15
COARSE_SCALE = 4
LONG_RECORDS = ("schiphol", "cabauw", "de_kooy", "eelde")


class Case(NamedTuple):
    """One map's check sensors. Speeds are in m/s."""

    site: str
    modelled: np.ndarray
    measured: np.ndarray
    terms: np.ndarray
    speed_ups: np.ndarray
    rim: np.ndarray
    left_out: LeftOut

    def stated(self, constants: Constants) -> np.ndarray:
        parts = ErrorBudget.of(constants, self.left_out).parts(self.terms, self.speed_ups)
        return self.modelled * np.sqrt(sum(parts.values()) + self.rim)


def case_of(
    site: str, resource: WindResource, modelled: np.ndarray, measured: Sequence[float]
) -> Case:
    """Each point takes the uncertainty of its own cell, at the nearest level."""
    uncertainty, points, columns = resource._assessment.uncertainty, resource.series, []
    west, size, _, north, _, height = resource.geotransform
    for x, y, z in zip(points.x, points.y, points.height):
        level = int(abs(np.log(np.array(uncertainty.levels) / z)).argmin())
        pixel = np.array(
            [int((y - north) / height) * resource.speed.shape[2] + int((x - west) / size)]
        )
        sources, at = uncertainty.sources(level), uncertainty.locations(level, pixel)
        rim = uncertainty.parts(sources, at, pixel)["rim"]
        columns.append([*sources.terms(at)[:, 0], *at.speed_ups, *rim])
    *terms, speed_ups, rim = np.transpose(columns)
    return Case(
        site, modelled, np.array(measured), np.array(terms), speed_ups, rim, uncertainty.left_out
    )


def horizontal(resource: WindResource) -> np.ndarray:
    return np.hypot(resource.series.u, resource.series.v)


def places(rows: Sequence[dict[str, str]]) -> list[list[float]]:
    return [[float(row[key]) for key in ("x", "y", "height_m")] for row in rows]


def columns_of(rows: Sequence[dict[str, str]]) -> dict[str, Any]:
    return {key: [row[key] for row in rows] for key in rows[0] if key not in ("case", "role")}


def mean_cases(site: str, scale: float) -> Iterator[Case]:
    (cell, roughness), masts = HILLS[site], site_rows(site, "cases_measured.csv")
    for given in site_rows(site, "cases_input.csv"):
        rows = [mast for mast in masts if mast["case"] == given["case"]]
        heights = np.array(places(rows))[:, 2]
        levels = np.unique(np.where(heights < 20, heights, heights.round(-1)))
        settings = Settings(
            levels=tuple(levels),
            resolution=scale * cell,
            roughness=roughness,
            north="grid",
            profile="logarithmic",
        )
        record = read_record(columns_of([given]) | {"time_utc": ["2001-01-01 12:00"]})
        resource = map_resource(
            site_folder(site) / "dem.tif", record, settings, points=places(rows)
        )
        yield case_of(
            site, resource, horizontal(resource)[:, 0], [float(row["speed_ms"]) for row in rows]
        )


def season(scale: float) -> Case:
    site = "big_southern_butte"
    stations, hourly = site_rows(site, "stations.csv"), site_rows(site, "hourly.csv")
    speeds = {row["name"]: [] for row in stations}
    for row in hourly:
        speeds[row["name"]].append(float(row["speed_ms"]))
    inputs = [row for row in stations if row["role"] == "input"]
    checks = [
        row for row in stations if row not in inputs and len(speeds[row["name"]]) >= LEAST_HOURS
    ]
    names = {row["name"] for row in inputs}
    record = read_record(
        columns_of([row for row in hourly if row["name"] in names]), columns_of(inputs)
    )
    settings = Settings(levels=(3.05,), resolution=scale * 100, north="grid")
    resource = map_resource(site_folder(site) / "dem.tif", record, settings, points=places(checks))
    measured = [np.mean(speeds[row["name"]]) for row in checks]
    return case_of(site, resource, horizontal(resource).mean(axis=1), measured)


def tall_masts() -> Iterator[Case]:
    for name, roughness, given, wanted in CASES:
        record, times, measured = mast_record(name, given, wanted)
        settings = Settings(levels=(wanted,), roughness=roughness)
        resource = map_resource(flat_round(name), record, settings, points=[MASTS[name]])
        measured = measured[np.searchsorted(times, resource.series.times)]
        both = np.isfinite(measured)
        yield case_of(
            name, resource, horizontal(resource)[:, both].mean(axis=1), [measured[both].mean()]
        )


def coast(scale: float) -> Case:
    folder = site_folder("dutch_coast")
    checks = [
        row | {"height_m": "10"}
        for row in site_rows("dutch_coast", "stations.csv")
        if row["role"] == "check"
    ]
    resource = map_resource(
        folder / "dem.tif",
        schiphol_2021(),
        Settings(levels=(10,), resolution=scale * 1000, margin=0),
        roughness=folder / "roughness.tif",
        extent=COAST_EXTENT,
        points=places(checks),
    )
    measured = [float(row["mean_2021_ms"]) for row in checks]
    return case_of("dutch_coast", resource, horizontal(resource).mean(axis=1), measured)


def all_cases(scale: float) -> list[Case]:
    hills = [case for site in HILLS for case in mean_cases(site, scale)]
    return [*hills, season(scale), *tall_masts(), coast(scale)]


def errors_and_stated(cases: Sequence[Case], constants: Constants) -> np.ndarray:
    """Both as shares of the modelled speed, as (2, sensors)."""
    return np.hstack([[c.modelled - c.measured, c.stated(constants)] / c.modelled for c in cases])


def fitted(cases: Sequence[Case]) -> Constants:
    """The constants under which the errors are likeliest."""
    by_site = [
        [c for c in cases if c.site == site] for site in dict.fromkeys(c.site for c in cases)
    ]

    def cost(logs: np.ndarray) -> float:
        total = ((logs / np.log(PRIOR_FACTOR)) ** 2).sum() / 2
        for own in by_site:
            errors, stated = errors_and_stated(own, Constants(*(PRIOR * np.exp(logs))))
            each = (errors / stated) ** 2 / 2 + np.log(stated)
            total += each.mean() * min(len(each), ERRORS_A_SITE)
        return total

    return Constants(*(PRIOR * np.exp(minimize(cost, np.zeros(len(PRIOR))).x)))


def period_ratios(months: int) -> np.ndarray:
    """Errors over the stated ones, of periods against the rest of six years at four stations."""
    ratios = []
    for name in LONG_RECORDS:
        rows = site_rows("dutch_coast", f"{name}_2018-2023.csv")
        times = np.array([row["time_utc"][:16] for row in rows], "datetime64[s]")
        speeds = np.array([row["speed_ms"] or "nan" for row in rows], float)
        numbers = (times.astype("datetime64[M]") - np.datetime64("2018-01")).astype(int)
        for first in range(0, 73 - months, 3):
            own = (numbers >= first) & (numbers < first + months)
            stated = period_error(times[own].astype(int), np.ones(own.sum()))
            ratios.append((np.nanmean(speeds[own]) / np.nanmean(speeds) - 1) / stated)
    return np.array(ratios)


def print_tables() -> None:
    # At one cell size alone, the fit could not tell the cells' errors from those of the slopes.
    print_scores(all_cases(1), all_cases(COARSE_SCALE))


def print_scores(cases: Sequence[Case], coarse: Sequence[Case]) -> None:
    print(
        "\n| Site | Sensors | RMS error | RMS stated | RMS of error ÷ stated |\n" + "|---" * 5 + "|"
    )
    scored, scored_coarse, both = {}, [], [*cases, *coarse]
    for site in dict.fromkeys(case.site for case in cases):
        constants = fitted([case for case in both if case.site != site])
        scored[site] = errors_and_stated([c for c in cases if c.site == site], constants)
        scored_coarse.append(errors_and_stated([c for c in coarse if c.site == site], constants))
    errors, stated = whole = np.hstack(list(scored.values()))
    rows = scored | {
        "All": whole,
        f"All, at {COARSE_SCALE} times the cell size": np.hstack(scored_coarse),
        "All, with the constants in use": errors_and_stated(cases, Constants()),
    }
    for name, (own, told) in rows.items():
        print(f"| {name} | {len(own)} | {rms(own):.1%} | {rms(told):.1%} | {rms(own / told):.2f} |")
    thirds = np.array_split(np.argsort(stated), 3)
    print(
        f"\nThe rank correlation of the stated uncertainty with the error's size is "
        f"{spearmanr(stated, abs(errors))[0]:.2f}. By thirds, stated and RMS error:",
        "; ".join(f"{rms(stated[part]):.0%} and {rms(errors[part]):.0%}" for part in thirds) + ".",
    )
    print(
        "Fitted to all sites:",
        ", ".join(f"{k} {v:.3g}" for k, v in fitted(both)._asdict().items()) + ".",
    )
    print(
        "The record's length, RMS of error ÷ stated:",
        ", ".join(f"{rms(period_ratios(n)):.2f} for {n} months" for n in (1, 3, 6, 12)) + ".",
    )


if __name__ == "__main__":
    print_tables()
