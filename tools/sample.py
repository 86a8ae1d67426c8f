"""A made-up landscape with made-up stations, for the demo and the tutorial."""

from __future__ import annotations

import json
import sys
from pathlib import Path

import numpy as np
from osgeo import gdal, osr
from scipy.ndimage import gaussian_filter

EPSG, WEST, SOUTH, PIXEL = 32612, 494_000.0, 4_400_000.0, 50.0
# Name, kilometres east and north, sensor height, speed, direction.
STATIONS = [
    ("Synthetic west", 1.2, 5.5, 10, 5.2, 255),
    ("Synthetic south", 7.0, 0.9, 10, 4.8, 240),
    ("Synthetic mast", 10.6, 7.6, 40, 6.6, 265),
]


def write_sample(folder: Path) -> tuple[Path, Path]:
    """Write the DEM and the stations, and return their paths."""
    gdal.UseExceptions()
    y, x = np.mgrid[180:0:-1, 0:240] * PIXEL / 1000
    ridge = 380 * np.exp(-(((x - 4.2 - 0.25 * (y - 5)) / 0.9) ** 2) - ((y - 5) / 2.6) ** 4)
    saddle = 1 - 0.55 * np.exp(-(((y - 4.6) / 0.6) ** 2))
    hill = 300 * np.exp(-((x - 8.8) ** 2 + (y - 3.8) ** 2) / 1.1)
    rough = gaussian_filter(np.random.default_rng(7).normal(size=x.shape), 6)
    ground = (
        600 + (ridge * saddle + hill) * (1 + 0.08 * rough / rough.std()) + 5 * rough / rough.std()
    )

    dem, stations = folder / "synthetic_dem.tif", folder / "synthetic_stations.geojson"
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(EPSG)
    dataset = gdal.GetDriverByName("GTiff").Create(str(dem), *x.shape[::-1], 1, gdal.GDT_Float32)
    dataset.SetSpatialRef(crs)
    dataset.SetGeoTransform([WEST, PIXEL, 0, SOUTH + len(x) * PIXEL, 0, -PIXEL])
    dataset.SetMetadataItem("TIFFTAG_IMAGEDESCRIPTION", "Synthetic terrain: not a real place")
    dataset.GetRasterBand(1).WriteArray(ground)
    del dataset

    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [WEST + 1e3 * east, SOUTH + 1e3 * north]},
            "properties": dict(
                zip(("name", "height_m", "speed_ms", "direction_deg"), (name, *wind))
            ),
        }
        for name, east, north, *wind in STATIONS
    ]
    named_crs = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{EPSG}"}}
    stations.write_text(
        json.dumps({"type": "FeatureCollection", "crs": named_crs, "features": features})
    )
    return dem, stations


def write_year(folder: Path) -> Path:
    """The stations' hours in 2025: windy winters, westerlies, gaps and spikes."""
    random = np.random.default_rng(11)
    times = np.arange("2025-01-01T00", "2026-01-01T00", dtype="datetime64[h]")

    def weather(hours: float) -> np.ndarray:
        u, v = gaussian_filter(random.normal(size=(2, len(times))), (0, hours))
        return u / u.std() + 1j * v / v.std()

    season = 1 + 0.22 * np.cos(2 * np.pi * (np.arange(len(times)) / len(times) - 0.04))
    shared = season * (0.42 + 0.14j + 0.5 * weather(8))
    path = folder / "synthetic_records.csv"
    with path.open("w") as file:
        file.write("name,x,y,height_m,time_utc,speed_ms,direction_deg\n")
        for name, east, north, height, speed, _ in STATIONS:
            sensor = f"{name},{WEST + 1e3 * east:.0f},{SOUTH + 1e3 * north:.0f},{height}"
            winds = 1.3 * speed * (shared + 0.08 * weather(2))
            winds *= random.normal(1, 0.05, len(times))
            speeds, directions = abs(winds), np.degrees(np.arctan2(-winds.real, -winds.imag)) % 360
            reported = np.flatnonzero(weather(30).real < 1.7)
            speeds[reported[4000]] = 55
            for k in reported:
                file.write(f"{sensor},{times[k]}:00:00Z,{speeds[k]:.1f},{directions[k]:.0f}\n")
    return path


if __name__ == "__main__":
    target = Path(sys.argv[1])
    target.mkdir(parents=True, exist_ok=True)
    print("Wrote", write_sample(target)[0], "and", write_year(target))
