"""Memory beside its estimate, and the longest wait for Cancel, on a synthetic terrain."""

from __future__ import annotations

import argparse
import resource
import tempfile
import time
from pathlib import Path

import engine  # noqa: F401

from windmass_plugin import Outputs, Report, Settings, map_wind, read_stations
from windmass_plugin.execution.memory import MemoryNeed
from windmass_plugin.jobs.sample import write_sample


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cell", type=float, default=12.5)
    parser.add_argument("--layers", type=int, default=20)
    parser.add_argument("--memory", type=float, help="the budget in GB")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        dem, stations, *_ = write_sample(folder)
        settings = Settings(resolution=arguments.cell, layers=arguments.layers)
        outputs = Outputs(*(folder / f"{k}.tif" for k in range(4)), folder / "vectors.gpkg")
        start = last = time.perf_counter()
        longest = (0.0, 0.0)

        def watch(report: Report) -> None:
            nonlocal last, longest
            now = time.perf_counter()
            last, longest = now, max(longest, (now - last, report.fraction))

        before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        maps = map_wind(
            dem, read_stations(stations), settings, outputs, watch, memory=arguments.memory
        )
        used = 1024 * (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before)
    columns = maps.speed[0].size
    estimate = MemoryNeed(maps._layout.lattice, settings).whole
    print(f"{columns * (settings.layers + 1):,} nodes in {last - start:.1f} s")
    print(f"Memory: {used / 1e6:.0f} MB used, {estimate / 1e6:.0f} MB estimated")
    print(f"Longest wait for Cancel: {longest[0]:.2f} s, at {longest[1]:.0%}")


if __name__ == "__main__":
    main()
