"""Time and peak memory of the whole job on Missoula, through qgis_process, outputs written."""

from __future__ import annotations

import argparse
import os
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

from headless import QGIS_PROCESS, scratch_profile

# WindNinja 3.12's mass-conserving solver on this case at 100 m cells, on two threads.
WINDNINJA_SECONDS, WINDNINJA_MB = 19.9, 850


def run_once(command: list[str], environment: dict[str, str]) -> tuple[float, float, str]:
    """Wall seconds, peak resident megabytes, and what the program printed."""
    start = time.perf_counter()
    process = subprocess.Popen(
        command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    log = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(log)
    return time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e6, log


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cell", type=float, default=100)
    parser.add_argument("--runs", type=int, default=5)
    arguments = parser.parse_args()
    site = Path(os.environ.get("WINDMASS_DATA", "")) / "missoula"
    if not (site / "dem.tif").exists():
        raise SystemExit(f"{site} is missing. Name the data folder: make bench DATA=folder")

    with tempfile.TemporaryDirectory() as scratch:
        environment = {**os.environ, **scratch_profile(Path(scratch))}
        # As in a real profile, the first run leaves compiled files for the others.
        environment.pop("PYTHONDONTWRITEBYTECODE", None)
        stations = f"{(site / 'stations.csv').as_uri()}?xField=lon&yField=lat&crs=EPSG:4326"
        command = [
            *(QGIS_PROCESS, "run", "windmass:windfield", "--"),
            f"DEM={site / 'dem.tif'}",
            f"STATIONS=delimitedtext://{stations}",
            f"RESOLUTION={arguments.cell}",
            "LAYERS=20",
            "MATCH_STATIONS=true",
            *(f"OUTPUT_{x}={scratch}/{x}.tif" for x in ("SPEED", "DIRECTION", "POWER", "CLASS")),
            f"OUTPUT_VECTORS={scratch}/vectors.gpkg",
        ]
        seconds, megabytes, logs = zip(
            *(run_once(command, environment) for _ in range(arguments.runs))
        )

    for line in logs[0].splitlines():
        for start in ("Grid:", "Solved", "RMS", "Station "):
            if start in line:
                print(line[line.index(start) :])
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
