"""Records of any length on Big Southern Butte, made from real ones."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from osgeo import gdal
from process import site_folder, site_rows
from scipy.io import netcdf_file

BUTTE = "big_southern_butte"
HOURS_PER_YEAR = 8760


def input_names() -> list[str]:
    return [row["name"] for row in site_rows(BUTTE, "stations.csv") if row["role"] == "input"]


def write_record(target: Path, hours: int | None = None, station_count: int = 6) -> None:
    """The input stations' real season with its gaps. Each repeat of it is turned and scaled."""
    names = input_names()[:station_count]
    rows = [row for row in site_rows(BUTTE, "hourly.csv") if row["name"] in names]
    times = np.array([row["time_utc"][:13] for row in rows], dtype="datetime64[h]")
    start, length = times.min(), int(np.ptp(times).astype(int)) + 1
    hours = hours or length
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
