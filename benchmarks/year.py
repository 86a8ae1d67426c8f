"""Time and peak memory of a year of hours on Big Southern Butte, through qgis_process."""

from __future__ import annotations

import argparse
import csv
from pathlib import Path

import numpy as np
from osgeo import gdal
from process import Measured, Runner, csv_points, runner, site_folder
from scipy.io import netcdf_file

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


def write_gridded(target: Path, hours: int) -> None:
    """ERA5's North Sea winds at 3 × 3 nodes round the butte, repeated, turned and scaled."""
    source = gdal.OpenEx(str(site_folder("gridded") / "era5_north_sea.nc"), gdal.OF_MULTIDIM_RASTER)
    axes = {
        "time": (np.arange(hours), "hours since 2001-01-01 00:00:00"),
        "latitude": ([43.75, 43.5, 43.25], "degrees_north"),
        "longitude": ([-113.25, -113, -112.75], "degrees_east"),
    }
    with netcdf_file(target, "w", version=2) as file:
        for name, (values, unit) in axes.items():
            file.createDimension(name, len(values))
            variable = file.createVariable(name, "d", [name])
            variable[:], variable.units = values, unit
        for height in (10, 100):
            u, v = (source.GetRootGroup().OpenMDArray(f"{c}{height}").ReadAsArray() for c in "uv")
            repeats, steps = np.divmod(np.arange(hours), len(u))
            # The third row and column have the weather of the hour before.
            winds, earlier = (u + 1j * v)[steps], (u + 1j * v)[steps - 1]
            nodes = np.pad(earlier, ((0, 0), (1, 0), (1, 0)), "edge")
            nodes[:, :2, :2] = winds
            nodes *= (0.7 * (1 + 0.1 * np.sin(repeats)) * np.exp(0.6j * repeats))[:, None, None]
            for name, values in ((f"u{height}", nodes.real), (f"v{height}", nodes.imag)):
                variable = file.createVariable(name, "f", list(axes))
                variable[:], variable.units = values, "m s-1"


def map_years(run: Runner, years: int, more: dict[str, str], is_gridded: bool = False) -> Measured:
    site, hours = site_folder("big_southern_butte"), years * HOURS_PER_YEAR
    if is_gridded:
        winds = {"GRIDDED": run.scratch / "era5.nc"}
        write_gridded(winds["GRIDDED"], hours)
    else:
        stations = csv_points(site / "stations.csv", "x", "y", "EPSG:32612")
        winds = {"STATIONS": stations, "RECORDS": run.scratch / "records.csv"}
        write_record(site, winds["RECORDS"], hours)
    parameters = {
        "DEM": site / "dem.tif",
        **winds,
        "RESOLUTION": 100,
        **{f"OUTPUT_{name}": run.scratch / f"{name}.tif" for name in MAPS},
    }
    return run("windresource", parameters | more)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=1)
    parser.add_argument("--gridded", action="store_true", help="ERA5 in place of the stations")
    parser.add_argument("more", nargs="*", help="further parameters, such as PROFILE=2")
    arguments = parser.parse_args()
    with runner() as run:
        more = dict(each.split("=", 1) for each in arguments.more)
        result = map_years(run, arguments.years, more, arguments.gridded)
    print(*result.lines("Grid:", "weighted sums", "differs from"), sep="\n")
    ratio = WINDNINJA_SECONDS_PER_HOUR * HOURS_PER_YEAR * arguments.years / result.seconds
    print(
        f"{result.seconds:.0f} s and {result.megabytes:.0f} MB: "
        f"{ratio:,.0f} times WindNinja's speed"
    )


if __name__ == "__main__":
    main()
