"""Running WindNinja's command-line program on Missoula, where WINDNINJA_CLI names one."""

from __future__ import annotations

import csv
import os
import shutil
from pathlib import Path

from process import Measured, measure, site_folder

PROGRAM = os.environ.get("WINDNINJA_CLI")
_COLUMNS = (
    "Station_Name", "Coord_Sys(PROJCS,GEOGCS)", "Datum(WGS84,NAD83,NAD27)", "Lat/YCoord",
    "Lon/XCoord", "Height", "Height_Units(meters,feet)", "Speed", "Speed_Units(mph,kph,mps,kts)",
    "Direction(degrees)", "Temperature", "Temperature_Units(F,C)", "Cloud_Cover(%)",
    "Radius_of_Influence", "Radius_of_Influence_Units(miles,feet,meters,km)", "date_time",
)  # fmt: skip


def run_windninja(folder: Path, wind: tuple[float, float] | None) -> Measured:
    """With a speed and direction for the area, or else with the stations matched."""
    site = site_folder("missoula")
    # It writes its results beside the DEM, and always has 20 layers.
    options: dict[str, object] = {
        "elevation_file": shutil.copyfile(site / "dem.tif", folder / "dem.tif"),
        "num_threads": 2,
        "time_zone": "America/Denver",
        "output_wind_height": 10,
        "units_output_wind_height": "m",
        "vegetation": "grass",
        "mesh_resolution": 100,
        "units_mesh_resolution": "m",
        "write_ascii_output": "true",
    }
    if wind:
        options |= {
            "initialization_method": "domainAverageInitialization",
            "input_speed": wind[0],
            "input_speed_units": "mps",
            "input_direction": wind[1],
            "input_wind_height": 10,
            "units_input_wind_height": "m",
        }
    else:
        options |= {
            "initialization_method": "pointInitialization",
            "match_points": "true",
            "wx_station_filename": _write_stations(site / "stations.csv", folder),
        }
    (folder / "run.cfg").write_text("".join(f"{key} = {text}\n" for key, text in options.items()))
    return measure([str(PROGRAM), str(folder / "run.cfg")], os.environ)


def _write_stations(source: Path, folder: Path) -> Path:
    with source.open() as file:
        rows = list(csv.DictReader(file))
    header = ",".join(f'"{name}"' for name in _COLUMNS)
    for row in rows:
        line = "{name},GEOGCS,WGS84,{lat},{lon},{height_m},meters,{speed_ms},mps,{direction_deg}"
        (folder / f"{row['name']}.csv").write_text(
            f"{header}\n{line.format(**row)},20,C,0,-1,km,\n"
        )
    names = "".join(f"{row['name']}.csv\n" for row in rows)
    (folder / "list.csv").write_text(f"Recent_Station_File_List,\n{names}")
    return folder / "list.csv"
