"""Time and peak memory of the whole job on Missoula, through qgis_process, outputs written."""

from __future__ import annotations

import argparse
import statistics

from process import csv_points, runner, site_folder

# WindNinja 3.12's mass-conserving solver on this case at 100 m cells, on two threads.
WINDNINJA_SECONDS, WINDNINJA_MB = 19.9, 850


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cell", type=float, default=100)
    parser.add_argument("--runs", type=int, default=5)
    arguments = parser.parse_args()
    site = site_folder("missoula")
    with runner() as run:
        parameters = {
            "DEM": site / "dem.tif",
            "STATIONS": csv_points(site / "stations.csv", "lon", "lat", "EPSG:4326"),
            "RESOLUTION": arguments.cell,
            "LAYERS": 20,
            **{
                f"OUTPUT_{x}": run.scratch / f"{x}.tif"
                for x in ("SPEED", "DIRECTION", "POWER", "CLASS")
            },
            "OUTPUT_VECTORS": run.scratch / "vectors.gpkg",
        }
        results = [run("windfield", parameters) for _ in range(arguments.runs)]
    seconds, megabytes, _ = zip(*results)
    print(*results[0].lines("Grid:", "Solved", "RMS", "Station "), sep="\n")
    median = statistics.median(seconds)
    print(
        f"Time: median {median:.1f} s of {len(seconds)} ({min(seconds):.1f} to {max(seconds):.1f})"
    )
    print(f"Peak memory: {max(megabytes):.0f} MB, QGIS included")
    if arguments.cell == 100:
        print(
            f"Against WindNinja's {WINDNINJA_SECONDS} s and {WINDNINJA_MB} MB: "
            f"{median / WINDNINJA_SECONDS:.0%} of the time, "
            f"{max(megabytes) / WINDNINJA_MB:.0%} of the memory"
        )


if __name__ == "__main__":
    main()
