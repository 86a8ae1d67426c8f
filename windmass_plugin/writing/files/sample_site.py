"""The files of a made-up site, for the tutorial and the demo. They are the same every time."""

from __future__ import annotations

import json
from pathlib import Path

import numpy as np
from osgeo import gdal
from scipy.ndimage import gaussian_filter

from ...core.errors import OutputError
from ...core.gdal_calls import gdal_failures
from ...core.geometry.crs import spatial_reference
from ...core.progress import Progress

EPSG, WEST, SOUTH, PIXEL = 32612, 494_000.0, 4_400_000.0, 50.0
# Name, kilometres east and north, sensor height, speed, direction.
_STATIONS = (
    ("Synthetic west", 1.2, 5.5, 10, 5.2, 255),
    ("Synthetic south", 7.0, 0.9, 10, 4.8, 240),
    ("Synthetic mast", 10.6, 7.6, 40, 6.6, 265),
)
_CUT_IN_MS, _RATED_MS, _CUT_OUT_MS, _RATED_KW = 3, 11, 25, 3000


def write_dem(path: Path, progress: Progress) -> None:
    """Write a GeoTIFF of a ridge with a saddle, and a round hill, on a plain."""
    progress.check()
    y, x = np.mgrid[180:0:-1, 0:240] * PIXEL / 1000
    ridge = 380 * np.exp(-(((x - 4.2 - 0.25 * (y - 5)) / 0.9) ** 2) - ((y - 5) / 2.6) ** 4)
    saddle = 1 - 0.55 * np.exp(-(((y - 4.6) / 0.6) ** 2))
    hill = 300 * np.exp(-((x - 8.8) ** 2 + (y - 3.8) ** 2) / 1.1)
    rough = gaussian_filter(np.random.default_rng(7).normal(size=x.shape), 6)
    ground = (
        600 + (ridge * saddle + hill) * (1 + 0.08 * rough / rough.std()) + 5 * rough / rough.std()
    )
    with gdal_failures(OutputError, f"'{path.name}' cannot be written."):
        driver = gdal.GetDriverByName("GTiff")
        dataset = driver.Create(str(path), *x.shape[::-1], 1, gdal.GDT_Float32)
        if dataset is None:
            raise RuntimeError("the file cannot be created")
        dataset.SetSpatialRef(spatial_reference(f"EPSG:{EPSG}"))
        dataset.SetGeoTransform([WEST, PIXEL, 0, SOUTH + len(x) * PIXEL, 0, -PIXEL])
        dataset.SetMetadataItem("TIFFTAG_IMAGEDESCRIPTION", "Synthetic terrain: not a real place")
        dataset.GetRasterBand(1).WriteArray(ground)
        del dataset


def write_stations(path: Path, progress: Progress) -> None:
    """Write the stations as GeoJSON, with the wind of one moment."""
    progress.check()
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [WEST + 1e3 * east, SOUTH + 1e3 * north]},
            "properties": dict(
                zip(("name", "height_m", "speed_ms", "direction_deg"), (name, *wind))
            ),
        }
        for name, east, north, *wind in _STATIONS
    ]
    named_crs = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{EPSG}"}}
    collection = {"type": "FeatureCollection", "crs": named_crs, "features": features}
    path.write_text(json.dumps(collection), "utf-8")


def write_records(path: Path, progress: Progress) -> None:
    """Write the stations' hours in 2025 as CSV: windy winters, westerlies, gaps and spikes."""
    random = np.random.default_rng(11)
    times = np.arange(np.datetime64("2025-01-01T00"), np.datetime64("2026-01-01T00"))

    def weather(hours: float) -> np.ndarray:
        u, v = gaussian_filter(random.normal(size=(2, len(times))), (0, hours))
        return u / u.std() + 1j * v / v.std()

    season = 1 + 0.22 * np.cos(2 * np.pi * (np.arange(len(times)) / len(times) - 0.04))
    shared = season * (0.42 + 0.14j + 0.5 * weather(8))
    with path.open("w", encoding="utf-8") as file:
        file.write("name,x,y,height_m,time_utc,speed_ms,direction_deg\n")
        for name, east, north, height, speed, _ in _STATIONS:
            progress.check()
            sensor = f"{name},{WEST + 1e3 * east:.0f},{SOUTH + 1e3 * north:.0f},{height}"
            winds = 1.3 * speed * (shared + 0.08 * weather(2))
            winds *= random.normal(1, 0.05, len(times))
            speeds, directions = abs(winds), np.degrees(np.arctan2(-winds.real, -winds.imag)) % 360
            reported = np.flatnonzero(weather(30).real < 1.7)
            speeds[reported[4000]] = 55
            for k in reported:
                file.write(f"{sensor},{times[k]}:00:00Z,{speeds[k]:.1f},{directions[k]:.0f}\n")


def write_power_curve(path: Path, progress: Progress) -> None:
    """Write the curve of a 3 MW turbine as CSV. Its power grows with the speed's cube."""
    progress.check()
    speeds = np.arange(_CUT_IN_MS, _CUT_OUT_MS + 1)
    shares = np.minimum((speeds**3 - _CUT_IN_MS**3) / (_RATED_MS**3 - _CUT_IN_MS**3), 1)
    rows = (
        f"{speed},{_RATED_KW * share:.0f},Synthetic: not a real turbine\n"
        for speed, share in zip(speeds, shares)
    )
    path.write_text("speed_ms,power_kw,note\n" + "".join(rows), "utf-8")
