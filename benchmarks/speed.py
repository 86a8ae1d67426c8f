"""The whole job on Missoula through qgis_process, outputs written, in turn with a baseline."""

from __future__ import annotations

import argparse
import os
import statistics
import sys
from collections.abc import Sequence
from pathlib import Path

from headless import QGIS_PROCESS
from process import Measured, Runner, csv_points, measure, runner, site_folder
from windninja import PROGRAM, run_windninja

AREA_WIND = 5.0, 270.0


def map_missoula(run: Runner, cell: float, wind: tuple[float, float] | None = None) -> Measured:
    site = site_folder("missoula")
    given: dict[str, object] = {
        "STATIONS": csv_points(site / "stations.csv", "lon", "lat", "EPSG:4326")
    }
    if wind:
        given = {"AREA_SPEED": wind[0], "AREA_DIRECTION": wind[1]}
    rasters = {
        f"OUTPUT_{x}": run.scratch / f"{x}.tif" for x in ("SPEED", "DIRECTION", "POWER", "CLASS")
    }
    model = {"DEM": site / "dem.tif", "RESOLUTION": cell, "LAYERS": 20}
    return run(
        "windfield", model | given | rasters | {"OUTPUT_VECTORS": run.scratch / "vectors.gpkg"}
    )


def summary(results: Sequence[Measured]) -> str:
    seconds, megabytes, _ = zip(*results)
    spread = f" ({min(seconds):.1f} to {max(seconds):.1f})" if len(results) > 1 else ""
    return f"{statistics.median(seconds):.1f} s{spread}, {max(megabytes):,.0f} MB"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    rounds = parser.parse_args().rounds
    name = "WindNinja" if PROGRAM else "Jacobi CG"
    with runner() as run:
        print(*map_missoula(run, 100).lines("Grid:", "Solved", "RMS", "Station "), sep="\n")
        idle = [
            measure([QGIS_PROCESS, "help", "native:buffer"], run.environment) for _ in range(rounds)
        ]
        print(f"QGIS's start and exit alone: {summary(idle)}\n")
        print(f"| | WindMass | {name} | As fast | Memory |\n|---|---|---|---|---|")
        for case, wind in (("Four stations matched", None), ("One wind for the area", AREA_WIND)):
            ours, theirs = [], []
            for _ in range(rounds):
                ours.append(map_missoula(run, 100, wind))
                theirs += [run_windninja(run.scratch, wind)] if PROGRAM else []
            if wind and not PROGRAM:
                script = Path(__file__).with_name("jacobi.py")
                theirs = [measure([sys.executable, str(script), *map(str, wind)], os.environ)]
            comparison = " | |"
            if theirs:
                own, other = (statistics.median(m.seconds for m in each) for each in (ours, theirs))
                share = max(m.megabytes for m in ours) / max(m.megabytes for m in theirs)
                comparison = f"{summary(theirs)} | {other / own:.1f} × | {share:.0%}"
            print(f"| {case} | {summary(ours)} | {comparison} |", flush=True)


if __name__ == "__main__":
    main()
