"""How much of a map the method itself makes: hot spots, overshoot, and the DEM's edge."""

from __future__ import annotations

import engine  # noqa: F401 (makes the engine importable)
import numpy as np
from osgeo import gdal
from process import site_folder, site_rows
from pyproj import Transformer

from windmass_plugin import Raster, Settings, Station, UniformWind, map_wind

HOUR = "2010-08-22T22:00:00Z"
CROPPED, CELL_M, INSIDE_M = 0.15, 100, 3000


def _station(row: dict[str, str], x: float, y: float) -> Station:
    return Station(
        row["name"], x, y, *(float(row[key]) for key in ("speed_ms", "direction_deg", "height_m"))
    )


def butte_stations() -> list[Station]:
    places = {row["name"]: row for row in site_rows("big_southern_butte", "stations.csv")}
    rows = (r for r in site_rows("big_southern_butte", "hourly.csv") if r["time_utc"] == HOUR)
    return [
        _station(r, float(r["x"]), float(r["y"])) for r in (places[r["name"]] | r for r in rows)
    ]


def hot_spot() -> float:
    """How much more a 3 m mast's cell stands out at 10 m than without matching, at most."""
    dem, stations = site_folder("big_southern_butte") / "dem.tif", butte_stations()
    contrasts = []
    for is_matched in (True, False):
        settings = Settings(levels=(10,), resolution=CELL_M, match_stations=is_matched)
        maps = map_wind(dem, stations, settings)
        west, width, _, north, _, height = maps.geotransform
        cells = [(int((s.y - north) / height), int((s.x - west) / width)) for s in stations]
        blocks = [maps.speed[0, j - 1 : j + 2, i - 1 : i + 2] for j, i in cells]
        contrasts.append([8 * b[1, 1] / (b.sum() - b[1, 1]) for b in blocks if b.size == 9])
    return float(np.divide(*contrasts).max())


def missoula() -> tuple[np.ndarray, tuple[float, ...], str, list[Station]]:
    """The ground at 100 m cells with its geotransform and CRS, and the stations."""
    dem = gdal.Warp(
        "",
        str(site_folder("missoula") / "dem.tif"),
        format="MEM",
        xRes=CELL_M,
        yRes=CELL_M,
        resampleAlg="average",
    )
    to_map = Transformer.from_crs("EPSG:4326", dem.GetProjection(), always_xy=True).transform
    rows = site_rows("missoula", "stations.csv")
    stations = [_station(row, *to_map(float(row["lon"]), float(row["lat"]))) for row in rows]
    return dem.ReadAsArray(), dem.GetGeoTransform(), dem.GetProjection(), stations


def overshoot() -> float:
    """Missoula's stations on flat ground: the fastest wind at 10 m over the strongest station."""
    ground, geotransform, crs, stations = missoula()
    flat = Raster.from_array(0.0 * ground, geotransform, crs)
    speed = map_wind(flat, stations, Settings(levels=(10,), resolution=CELL_M)).speed
    return float(speed.max()) / max(station.speed for station in stations)


def cropping(direction: float | None) -> tuple[float, float]:
    """The largest change of 80 m speeds at the new edge and 3 km inside, over the mean speed.

    The wind is one from `direction`, or else the stations'.
    """
    ground, (west, width, _, north, _, height), crs, stations = missoula()
    j, i = (round(CROPPED * count) for count in ground.shape)
    speeds = []
    for rows, columns in ((0, 0), (j, i)):
        part = ground[rows : len(ground) - rows, columns : ground.shape[1] - columns]
        corner = west + columns * width, width, 0, north + rows * height, 0, height
        speeds.append(
            map_wind(
                Raster.from_array(part, corner, crs),
                stations if direction is None else (),
                Settings(levels=(80,), resolution=CELL_M),
                background=None if direction is None else UniformWind(5, direction, 10),
            ).speed[0]
        )
    whole, rim = speeds[0][j:-j, i:-i], INSIDE_M // CELL_M
    change = abs(speeds[1] - whole) / whole.mean()
    return float(change.max()), float(change[rim:-rim, rim:-rim].max())


def print_table() -> None:
    print("\n| Artefact | Size |\n|---|---|")
    print(f"| A 3 m mast's hot spot at 10 m | {hot_spot():.2f} times |")
    print(f"| The fastest wind on flat ground | {overshoot():.2f} times the strongest station |")
    starts = {f"one wind from {direction}°": direction for direction in (0, 90, 225, 270)}
    for name, direction in (starts | {"the stations": None}).items():
        edge, inside = cropping(direction)
        print(
            f"| Cropping, with {name} | {edge:.0%} at the edge, {inside:.1%} at 3 km |", flush=True
        )


if __name__ == "__main__":
    print_table()
