"""The phone's page for Missoula with 25 made-up stations: its size, its speed and its error."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

import numpy as np
from osgeo import gdal
from process import Runner, csv_points, runner, site_folder

sys.path.append(str(Path(__file__).resolve().parent.parent / "tests"))
from browser import Phone

EDITS, PHONE_SLOWDOWN = 6, 4
# Switching is the slowest edit. Reading a pixel back waits for the drawing.
REDRAW = """{
    const start = performance.now();
    page.readings[page.readings.isOn(0) ? "switchOff" : "switchOn"](0);
    page.update();
    page.map.pen.getImageData(0, 0, 1, 1);
    performance.now() - start;
}"""


def stations_in(path: Path, rows: np.ndarray, crs: str) -> str:
    np.savetxt(
        path, rows, "S%d" + 4 * ",%.1f", header="name,x,y,speed_ms,direction_deg", comments=""
    )
    return csv_points(path, "x", "y", crs)


def error_of(phone: Phone, run: Runner, parameters: dict[str, object]) -> list[float]:
    """For each level: the RMS error of the wind vector, as a share of the RMS wind."""
    outputs = {f"OUTPUT_{name}": run.scratch / f"{name}.tif" for name in ("SPEED", "DIRECTION")}
    run("windfield", parameters | outputs)
    speeds, directions = (gdal.Open(str(path)).ReadAsArray() for path in outputs.values())
    errors = []
    for level, fresh in enumerate(speeds * np.exp(1j * np.radians(directions))):
        phone.choose("level", level)
        speed, direction = np.array(phone.winds()).T
        own = speed * np.exp(1j * np.radians(direction))
        errors.append(np.linalg.norm(own - fresh.ravel()) / np.linalg.norm(fresh))
    return errors


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stations", type=int, default=25)
    parser.add_argument("--page", type=Path, help="where to keep the page")
    arguments = parser.parse_args()
    dem = site_folder("missoula") / "dem.tif"
    random = np.random.default_rng(0)
    count = arguments.stations
    info = gdal.Info(str(dem), format="json")
    low, high = (info["cornerCoordinates"][corner] for corner in ("lowerLeft", "upperRight"))
    rows = np.column_stack(
        [np.arange(count), random.uniform((*low, 3, 230), (*high, 8, 300), (count, 4))]
    ).round(1)
    crs = "EPSG:" + gdal.Open(str(dem)).GetSpatialRef().GetAuthorityCode(None)
    with runner() as run:
        page, table = arguments.page or run.scratch / "map.html", run.scratch / "stations.csv"
        made = run(
            "fieldmap", {"DEM": dem, "STATIONS": stations_in(table, rows, crs), "OUTPUT": page}
        )
        print(*made.lines("Grid:", "After ", "The page has"), f"Made in {made.cells()}", sep="\n")
        phone, errors = Phone(run.scratch / "chromium"), []
        phone.open(page)
        given = {"DEM": dem, "RESOLUTION": phone.run("page.data.model.cell")}
        for edit in range(EDITS):
            sensor, changed = int(random.integers(count)), rows.copy()
            if edit % 2:
                changed, action = np.delete(rows, sensor, axis=0), f"switchOff({sensor})"
            else:
                changed[sensor, 3:] = speed, direction = random.integers((1, 0), (15, 360))
                action = f"type({sensor}, {speed}, {direction})"
            phone.run(f"page.readings.reset(); page.readings.{action}")
            errors.append(
                error_of(phone, run, given | {"STATIONS": stations_in(table, changed, crs)})
            )
        print("Error at each level, mean:", *(f"{e:.1%}" for e in np.mean(errors, axis=0)))
        print("Error at each level, worst:", *(f"{e:.1%}" for e in np.max(errors, axis=0)))
        for rate in (1, PHONE_SLOWDOWN):
            phone.send("Emulation.setCPUThrottlingRate", rate=rate)
            print(
                f"Redraw at 1/{rate} of the speed: "
                f"{np.median([phone.run(REDRAW) for _ in range(9)]):.0f} ms"
            )
        phone.close()


if __name__ == "__main__":
    main()
