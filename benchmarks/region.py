"""Tiled maps: their error on Missoula, and the time and memory of 300 x 300 km."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from osgeo import gdal
from process import Runner, csv_points, runner, site_folder

SIDE_M, CELL_M, STATIONS = 300_000, 100, 25


def write_region(folder: Path) -> dict[str, object]:
    """Missoula's terrain, mirrored again and again, with made-up stations."""
    source = gdal.Warp(
        "",
        str(site_folder("missoula") / "dem.tif"),
        format="MEM",
        xRes=CELL_M,
        yRes=CELL_M,
        resampleAlg="average",
    )
    ground, count = source.ReadAsArray()[1:-1, 1:-1], SIDE_M // CELL_M
    ground = np.pad(ground, [(0, count - size) for size in ground.shape], "symmetric")
    west, north = 350_000, 5_300_000
    target = gdal.GetDriverByName("GTiff").Create(
        str(folder / "region.tif"), count, count, 1, gdal.GDT_Float32
    )
    target.SetGeoTransform((west, CELL_M, 0, north, 0, -CELL_M))
    target.SetProjection("EPSG:32611")
    target.GetRasterBand(1).WriteArray(ground)
    del target
    low, high = (west, north - SIDE_M, 3, 230), (west + SIDE_M, north, 8, 300)
    rows = np.random.default_rng(0).uniform(low, high, (STATIONS, 4))
    np.savetxt(
        folder / "stations.csv", rows, "%.1f", ",", header="x,y,speed_ms,direction_deg", comments=""
    )
    return {
        "DEM": folder / "region.tif",
        "STATIONS": csv_points(folder / "stations.csv", "x", "y", "EPSG:32611"),
    }


def tiling_error(run: Runner, given: dict[str, object], gigabytes: float) -> str:
    speeds, path = [], run.scratch / "speed.tif"
    for budget in ({}, {"MEMORY": gigabytes}):
        run("windfield", given | budget | {"OUTPUT_SPEED": path})
        speeds.append(gdal.Open(str(path)).ReadAsArray())
    whole, tiled = speeds
    # Where stations report a calm, a share of the local wind would mean nothing.
    error = 100 * abs(tiled - whole) / np.maximum(whole, whole.mean(axis=(1, 2), keepdims=True))
    local = 100 * abs(tiled - whole) / whole
    return f"{np.sqrt(np.mean(local**2)):.2f} % | {local.max():.1f} % | {error.max():.1f} %"


def main() -> None:
    site = site_folder("missoula")
    dem = {"DEM": site / "dem.tif", "RESOLUTION": 50}
    one_wind = dem | {"AREA_SPEED": 5, "AREA_DIRECTION": 240}
    cases = {
        "Four stations": dem
        | {"STATIONS": csv_points(site / "stations.csv", "lon", "lat", "EPSG:4326")},
        "One wind": one_wind,
        "One wind, α = 0.1": one_wind | {"ALPHA": 0.1},
    }
    with runner() as run:
        outputs = {
            f"OUTPUT_{x}": run.scratch / f"{x}.tif"
            for x in ("SPEED", "DIRECTION", "POWER", "CLASS")
        }
        result = run("windfield", write_region(run.scratch) | outputs | {"RESOLUTION": CELL_M})
        print(
            *result.lines("Grid:", "That passes", "Where tiles"),
            result.cells(),
            sep="\n",
            flush=True,
        )
        print("| | RMS | Worst cell | The same, of at least the mean speed |\n|---|---|---|---|")
        for name, given in cases.items():
            print(f"| {name} | {tiling_error(run, given, 0.4)} |", flush=True)


if __name__ == "__main__":
    main()
