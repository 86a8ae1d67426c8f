"""Time and peak memory of long records on Big Southern Butte, through qgis_process."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import NamedTuple

from long_records import BUTTE, HOURS_PER_YEAR, write_gridded, write_record
from process import Measured, Runner, csv_points, other_version, runner, site_folder

MAPS = ("SPEED", "POWER", "CLASS", "DIRECTION", "WEIBULL_A", "WEIBULL_K", "RESOURCE")
MAPS += ("MONTHLY_SPEED", "MONTHLY_POWER", "MONTHLY_CLASS")


class Case(NamedTuple):
    years: int  # 0 for the real season
    station_count: int  # 0 for ERA5


CASES = {
    "season": Case(0, 6),
    "year": Case(1, 6),
    "20-years": Case(20, 6),
    "station-year": Case(1, 1),
    "station-20-years": Case(20, 1),
    "era5-year": Case(1, 0),
    "era5-20-years": Case(20, 0),
}


def map_case(run: Runner, case: Case, more: dict[str, object]) -> Measured:
    site, hours = site_folder(BUTTE), case.years * HOURS_PER_YEAR
    if case.station_count:
        stations = csv_points(site / "stations.csv", "x", "y", "EPSG:32612")
        winds = {"STATIONS": stations, "RECORDS": run.scratch / "records.csv"}
        write_record(winds["RECORDS"], hours, case.station_count)
    else:
        winds = {"GRIDDED": run.scratch / "era5.nc"}
        write_gridded(winds["GRIDDED"], hours)
    maps = {f"OUTPUT_{name}": run.scratch / f"{name}.tif" for name in MAPS}
    return run("windresource", {"DEM": site / "dem.tif", "RESOLUTION": 100} | winds | maps | more)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="+", choices=CASES, default=CASES)
    parser.add_argument("--against", type=Path, help="a checkout of a version to run beside this")
    parser.add_argument("--rounds", type=int, default=1, help="the median round is shown")
    parser.add_argument("more", nargs="*", help="further parameters, such as PROFILE=2")
    options = parser.parse_args()
    more = dict(each.split("=", 1) for each in options.more)
    with runner() as run:
        runs = [run]
        if options.against:
            runs.append(other_version(run.scratch / "other", options.against))
        for each in runs:
            map_case(each, Case(0, 1), {"RESOLUTION": 2000})
        print("| Case |" + " Time | Memory |" * len(runs) + "\n|---|" + "---|---|" * len(runs))
        notes = []
        for name in options.cases:
            rounds = [[map_case(r, CASES[name], more) for r in runs] for _ in range(options.rounds)]
            results = [sorted(each)[len(each) // 2] for each in zip(*rounds)]
            print(f"| {name} |", *(f"{each.cells()} |" for each in results), flush=True)
            notes.append(" ".join([f"{name}:", *results[0].lines("weighted sums", "differs from")]))
    print("", *notes, sep="\n")


if __name__ == "__main__":
    main()
