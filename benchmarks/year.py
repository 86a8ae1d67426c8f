"""Time and peak memory of a year of hours on Big Southern Butte, through qgis_process."""

from __future__ import annotations

import argparse
import csv
from pathlib import Path

import numpy as np
from process import Measured, Runner, csv_points, runner, site_folder

HOURS_PER_YEAR = 8760
WINDNINJA_SECONDS_PER_HOUR = 24.6
MAPS = ("SPEED", "POWER", "CLASS", "DIRECTION", "WEIBULL_A", "WEIBULL_K", "RESOURCE")
MAPS += ("MONTHLY_SPEED", "MONTHLY_POWER", "MONTHLY_CLASS")


def write_record(site: Path, target: Path, hours: int) -> None:
    """The six inputs' real summer with its gaps, repeated; each repeat is turned and scaled."""
    with (site / "stations.csv").open() as file:
        inputs = {row["name"] for row in csv.DictReader(file) if row["role"] == "input"}
    with (site / "hourly.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["name"] in inputs]
    times = np.array([row["time_utc"][:13] for row in rows], dtype="datetime64[h]")
    start, length = times.min(), int(np.ptp(times).astype(int)) + 1
    with target.open("w") as file:
        file.write("name,time_utc,speed_ms,direction_deg\n")
        for repeat in range(hours // length + 1):
            for row, time in zip(rows, times + repeat * length):
                if time < start + hours:
                    speed = float(row["speed_ms"]) * (1 + 0.15 * np.sin(repeat))
                    direction = (float(row["direction_deg"]) + 37 * repeat) % 360
                    file.write(f"{row['name']},{time}:00:00Z,{speed:.2f},{direction:.0f}\n")


def map_years(run: Runner, years: int, more: dict[str, str]) -> Measured:
    site, records = site_folder("big_southern_butte"), run.scratch / "records.csv"
    write_record(site, records, years * HOURS_PER_YEAR)
    parameters = {
        "DEM": site / "dem.tif",
        "STATIONS": csv_points(site / "stations.csv", "x", "y", "EPSG:32612"),
        "RECORDS": records,
        "RESOLUTION": 100,
        **{f"OUTPUT_{name}": run.scratch / f"{name}.tif" for name in MAPS},
    }
    return run("windresource", parameters | more)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=1)
    parser.add_argument("more", nargs="*", help="further parameters, such as PROFILE=2")
    arguments = parser.parse_args()
    with runner() as run:
        result = map_years(run, arguments.years, dict(p.split("=", 1) for p in arguments.more))
    print(*result.lines("Grid:", "weighted sums", "differs from"), sep="\n")
    ratio = WINDNINJA_SECONDS_PER_HOUR * HOURS_PER_YEAR * arguments.years / result.seconds
    print(
        f"{result.seconds:.0f} s and {result.megabytes:.0f} MB: "
        f"{ratio:,.0f} times WindNinja's speed"
    )


if __name__ == "__main__":
    main()
