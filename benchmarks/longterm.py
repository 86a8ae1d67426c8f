"""The errors of long-term means from a few months, on six years of the Dutch coast."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import permutations

import engine  # noqa: F401 (makes the engine importable)
import numpy as np
from campaigns import rms
from process import csv_points, runner, site_rows

from windmass_plugin import Record, long_term, read_record

SITES = ("Schiphol", "Cabauw", "De Kooy", "Eelde")
FIRST, MONTHS = np.datetime64("2018-01"), 72


@cache
def station(name: str) -> Record:
    rows = site_rows("dutch_coast", f"{name.lower().replace(' ', '_')}_2018-2023.csv")
    [place] = [row for row in site_rows("dutch_coast", "stations.csv") if row["name"] == name]
    columns = {column: [row[column] for row in rows] for column in rows[0]}
    fixed = {"name": name, "x": float(place["x"]), "y": float(place["y"])}
    return read_record(columns | fixed, crs="EPSG:28992")


def campaigns(name: str, months: int, every: int) -> Iterator[Record]:
    [whole] = station(name).sensors
    month = (whole.times.astype("datetime64[s]").astype("datetime64[M]") - FIRST).astype(int)
    for start in range(0, MONTHS - months + 1, every):
        yield Record([whole.only((month >= start) & (month < start + months))])


def errors(name: str, reference: str, months: int, every: int = 3) -> np.ndarray:
    """A row for each campaign: the misses of speed and power before and after, and so on."""
    truth, rows = station(name).sensors[0].speeds, []
    for short in campaigns(name, months, every):
        [result] = long_term(short, station(reference)).sensors
        misses = [
            (speeds**power).mean() / (truth**power).mean() - 1
            for speeds in (short.sensors[0].speeds, result.readings.speeds)
            for power in (1, 3)
        ]
        rows.append([*misses, result.error, result.clock_offset != 0])
    return np.array(rows)


def row(label: str, found: np.ndarray) -> str:
    shares = " | ".join(f"{100 * rms(column):.2f} %" for column in found.T[:5])
    within = (abs(found[:, 2]) < found[:, 4]).mean()
    return f"| {label} | {len(found)} | {shares} | {100 * within:.0f} % | {found[:, 5].sum():.0f} |"


def print_errors(lengths: list[int]) -> None:
    print("| Case | Campaigns | Short: speed | power | Long: speed | power | Stated error ", end="")
    print("| Within it | Clocks moved |\n" + "|---" * 9 + "|")
    for name in SITES[1:]:
        print(row(f"{name} with Schiphol, 6 months", errors(name, "Schiphol", 6)), flush=True)
    for months in lengths:
        found = np.vstack([errors(*pair, months, every=7) for pair in permutations(SITES, 2)])
        print(row(f"All 12 pairs, {months} months", found), flush=True)


def print_cost(years: int = 20, heights: tuple[int, ...] = (40, 60, 80)) -> None:
    """Schiphol's years are repeated, and Cabauw's first half year stands at each height."""
    [long], [short] = station("Schiphol").sensors, next(campaigns("Cabauw", 6, 3)).sensors
    count = years * 8766
    long = replace(
        long,
        times=long.times[0] + 3600 * np.arange(count),
        speeds=np.resize(long.speeds, count),
        directions=np.resize(long.directions, count),
    )
    with runner() as run:
        layers = {}
        for name, sensor, own in (("STATIONS", short, heights), ("REFERENCE", long, (10,))):
            path, place = run.scratch / f"{name}.csv", f"{sensor.station.x},{sensor.station.y}"
            times = np.datetime_as_string(sensor.times.astype("datetime64[s]"))
            lines = (
                f"{name},{place},{height},{time}Z,{speed * (height / 10) ** 0.2:.2f},{direction}\n"
                for height in own
                for time, speed, direction in zip(times, sensor.speeds, sensor.directions)
            )
            path.write_text("name,x,y,height_m,time_utc,speed_ms,direction_deg\n" + "".join(lines))
            layers[name] = csv_points(path, "x", "y", "EPSG:28992")
        outputs = {"OUTPUT": run.scratch / "long.gpkg", "OUTPUT_REPORT": run.scratch / "long.html"}
        cost = run("longterm", layers | outputs)
    print(f"\n{years} years at {len(heights)} heights, through qgis_process: {cost.cells()}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--months", type=int, nargs="*", default=[1, 3, 6, 12, 24])
    print_errors(parser.parse_args().months)
    print_cost()
