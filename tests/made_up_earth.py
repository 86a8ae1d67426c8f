"""Made-up terrain, land cover and weather for any place, in the files of the public services."""

from functools import lru_cache
from itertools import count

import numpy as np
from landscapes import reference
from osgeo import gdal

# About 20 × 20 km of coastal hills, as west, south, east and north in degrees.
STANDARD_EXTENT = (9.05, 45.31, 9.305, 45.49)
# West of this lies a bay. The sea begins a whole degree before it, so that no tile is cut.
SHORE, BAY_WEST = 9.08, 8.0
_WAVES = ((260, 1500, 2300, 0.4), (130, 3700, -2900, 2.0), (55, 9100, 6700, 4.1))
_NAMES = count()


def height(longitude, latitude):
    """Metres above the sea: ridges some kilometres apart. They join up across 180°."""
    hills = sum(
        size * np.sin(np.radians(x * longitude) + phase) * np.cos(np.radians(y * latitude))
        for size, x, y, phase in _WAVES
    )
    inland = longitude - SHORE - 0.02 * np.sin(40 * latitude)
    rise = np.where(longitude < BAY_WEST, 1, np.clip(inland / 0.12, 0, 1))
    return (450 + hills) * rise**2 * (3 - 2 * rise)


def cover(longitude, latitude):
    """WorldCover's codes: crops, then woods, then grass. Away from the shore the sea has none."""
    metres = height(longitude, latitude)
    patchy = metres + 70 * np.sin(310 * longitude) * np.sin(370 * latitude)
    land = np.array([40, 10, 30], np.uint8)[np.digitize(patchy, (230, 480))]
    return np.where(metres > 0, land, np.where(longitude > SHORE - 0.1, 80, 0)).astype(np.uint8)


def winds(longitude, latitude, hours, height_m):
    """Speed and direction at hours since 1970: lows that pass, seasons, and a daily cycle."""
    periods = np.random.default_rng(1).uniform(30, 400, (2, 8, 1))
    u, v = np.sin(2 * np.pi * (hours + 2 * longitude) / periods + periods).sum(axis=1) * 2.1
    aloft = (2.5 + u + 1j * (1 + v)) * (1 + 0.15 * np.cos(2 * np.pi * hours / 8766))
    aloft *= 1 + 0.04 * np.sin(np.radians(200 * latitude))
    shear = 0.19 + 0.07 * np.cos(2 * np.pi * (hours + longitude / 15) / 24)
    wind = aloft * (height_m / 100) ** shear
    return abs(wind), np.degrees(np.arctan2(-wind.real, -wind.imag)) % 360


@lru_cache(64)
def dem_tile(south, west, rows, driver="COG"):
    """Copernicus's tile: narrower towards the poles, with pixel centres on the whole degrees."""
    band = np.digitize(abs(south + 0.5), (50, 60, 70, 80, 85))
    columns = round(rows / (1, 1.5, 2, 3, 5, 10)[band])
    x, y = west + np.arange(columns) / columns, south + 1 - np.arange(rows)[:, None] / rows
    placing = (west - 0.5 / columns, 1 / columns, 0, south + 1 + 0.5 / rows, 0, -1 / rows)
    return _geotiff(height(x, y).astype(np.float32), placing, "AVERAGE", driver)


@lru_cache(64)
def cover_tile(south, west, side):
    """WorldCover's tile of three degrees."""
    steps = 3 * (np.arange(side) + 0.5) / side
    strips = np.array_split(south + 3 - steps[:, None], 1 + side // 500)
    codes = np.concatenate([cover(west + steps, latitudes) for latitudes in strips])
    return _geotiff(codes, (west, 3 / side, 0, south + 3, 0, -3 / side), "NEAREST", "COG")


def _geotiff(values, geotransform, resampling, driver):
    is_codes = values.dtype == np.uint8
    kind = gdal.GDT_Byte if is_codes else gdal.GDT_Float32
    source = gdal.GetDriverByName("MEM").Create("", *values.shape[::-1], 1, kind)
    source.SetGeoTransform(geotransform)
    source.SetSpatialRef(reference("EPSG:4326"))
    source.SetMetadataItem("AREA_OR_POINT", "Area" if is_codes else "Point")
    source.GetRasterBand(1).WriteArray(values)
    if is_codes:
        source.GetRasterBand(1).SetNoDataValue(0)
    name, block = f"/vsimem/tile_{next(_NAMES)}.tif", 1024 if len(values) > 2000 else 128
    options = ["COMPRESS=DEFLATE"]
    if driver == "COG":
        options += [f"BLOCKSIZE={block}", f"RESAMPLING={resampling}", "LEVEL=1"]
    copy = gdal.GetDriverByName(driver).CreateCopy(name, source, options=options)
    if driver != "COG":
        copy.SetMetadataItem("NOTE", "This moves the directory to the file's end.")
    del copy
    file = gdal.VSIFOpenL(name, "rb")
    content = bytes(gdal.VSIFReadL(1, gdal.VSIStatL(name).size, file))
    gdal.VSIFCloseL(file)
    gdal.Unlink(name)
    return content


def _hours(first, last):
    times = np.arange(np.datetime64(first, "h"), np.datetime64(last, "D") + 1)
    return np.datetime_as_string(times, "m"), times.astype(float)


def open_meteo_csv(query):
    """Open-Meteo's table, with its defaults of km/h and of a land cell beside the asked one."""
    latitude, longitude = (round(4 * float(query[name])) / 4 for name in ("latitude", "longitude"))
    if query.get("cell_selection") != "nearest" and query.get("elevation") != "nan":
        longitude += 0.25
    unit, factor = ("m/s", 1) if query.get("wind_speed_unit") == "ms" else ("km/h", 3.6)
    texts, hours = _hours(query["start_date"], query["end_date"])
    names, columns = ["time"], [texts]
    for name in query["hourly"].split(","):
        speed, direction = winds(longitude, latitude, hours, float(name.split("_")[2][:-1]))
        names.append(f"{name} ({unit if 'speed' in name else '°'})")
        values = (factor * speed).round(2) if "speed" in name else direction.round().astype(int)
        columns.append(map(str, values.tolist()))
    lines = [
        "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation",
        f"{latitude},{longitude},312.0,0,GMT,GMT\n",
        *map(",".join, [names, *zip(*columns)]),
    ]
    return "\n".join([*lines, ""]).encode()


def power_csv(query):
    """NASA POWER's hourly table, which is in solar time by default."""
    latitude, longitude = float(query["latitude"]), float(query["longitude"])
    standard, names = query.get("time-standard", "LST"), query["parameters"].split(",")
    first, last = (f"{d[:4]}-{d[4:6]}-{d[6:]}" for d in (query["start"], query["end"]))
    texts, hours = _hours(first, last)
    hours -= round(longitude / 15) * (standard == "LST")
    columns = [
        winds(longitude, latitude, hours, float(name[2:-1]))[name[1] == "D"].round(2).tolist()
        for name in names
    ]
    days = (f"{d[5:7]}/{d[8:]}/{d[:4]}" for d in (first, last))
    lines = [
        "-BEGIN HEADER-",
        "NASA/POWER Source Native Resolution Hourly Data ",
        f"Dates (month/day/year): {' through '.join(days)} in {standard}",
        f"Location: Latitude  {latitude}   Longitude {longitude} ",
        "Elevation from MERRA-2: Average for 0.5 x 0.625 degree lat/lon region = 312.0 meters",
        "The value for missing source data that cannot be computed or is outside of the sources "
        "availability range: -999 ",
        "Parameter(s): ",
        *(f"{name}     MERRA-2 Wind ({'m/s' if 'S' in name else 'Degrees'}) " for name in names),
        "-END HEADER-",
        ",".join(["YEAR,MO,DY,HR", *names]),
        *(
            ",".join(map(str, (t[:4], int(t[5:7]), int(t[8:10]), int(t[11:13]), *values)))
            for t, *values in zip(texts, *columns)
        ),
    ]
    return "\r\n".join([*lines, ""]).encode()


def ghcnh_psv(code, name, place, year, days, has_wind):
    """A station's first days of a year in GHCNh, with a few of its columns."""
    texts, hours = _hours(f"{year}-01-01", np.datetime64(f"{year}-01-01") + days - 1)
    lines = [
        "STATION|Station_name|DATE|LATITUDE|LONGITUDE|ELEVATION|temperature|wind_direction|"
        "wind_direction_Quality_Code|wind_speed|wind_speed_Quality_Code|wind_speed_Source_Code"
    ]
    for text, speed, direction in zip(texts, *winds(place.real, place.imag, hours, 10)):
        wind = (
            f"{round(direction, -1) or 360:.0f}|1|{1.2 * speed:.1f}|1|343" if has_wind else "||||"
        )
        lines.append(f"{code}|{name}|{text}:00|{place.imag}|{place.real}|100.0|4.5|{wind}")
    return "\n".join([*lines, ""]).encode()
