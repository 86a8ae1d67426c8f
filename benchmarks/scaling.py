"""Time and memory through qgis_process, up to ten times the cells and ten times the steps."""

from __future__ import annotations

from process import runner
from speed import map_missoula
from year import HOURS_PER_YEAR, map_years


def main() -> None:
    print("| Case | Time | Peak memory |\n|---|---|---|")
    with runner() as run:
        map_missoula(run, 1000)
        for cell in (100, 55, 31):
            result = map_missoula(run, cell)
            nodes = result.lines("Grid:")[0].split(", ")[2].partition(";")[0]
            print(f"| Missoula at {cell} m, {nodes} | {result.cells()} |", flush=True)
        for years in (1, 3, 10):
            result = map_years(run, years, {})
            print(f"| The butte, {years * HOURS_PER_YEAR:,} hours | {result.cells()} |", flush=True)


if __name__ == "__main__":
    main()
