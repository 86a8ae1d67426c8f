"""Time and memory through qgis_process, up to ten times the cells."""

from __future__ import annotations

from process import runner
from speed import map_missoula


def main() -> None:
    print("| Case | Time | Peak memory |\n|---|---|---|")
    with runner() as run:
        map_missoula(run, 1000)
        for cell in (100, 55, 31):
            result = map_missoula(run, cell)
            nodes = result.lines("Grid:")[0].split(", ")[2].partition(";")[0]
            print(f"| Missoula at {cell} m, {nodes} | {result.cells()} |", flush=True)


if __name__ == "__main__":
    main()
