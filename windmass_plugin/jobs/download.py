"""Downloading the terrain, the land cover and the winds of an area."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Callable

from ..core.choices import choice
from ..core.errors import OutputError
from ..core.formats import RASTER_EXTENSIONS, WGS84, FilePath
from ..core.progress import Callback, Progress
from ..core.quantities import as_metadata
from ..reading.credits import credits_item
from ..reading.services import catalogue, noaa, winds
from ..reading.services.area import Area
from ..reading.services.cache import Cache
from ..reading.services.catalogue import WindSource
from ..reading.services.client import Client
from ..reading.services.rasters import fetch_land_cover, fetch_terrain
from ..reading.services.transport import Transport, python_transport
from ..reading.services.wind_models import WIND_MODELS, WindModel
from ..reading.services.years import chosen_years
from ..writing.files.fetched_rasters import write_fetched
from ..writing.files.readings import ReadingTable, write_readings
from ..writing.outputs import HostOutputs, OutputFiles
from ..writing.staging import FileHolder, Stage, check_extension
from .notes import with_warnings

# Each output's file types, and roughly its share of the time.
_OUTPUTS = {
    "dem": (RASTER_EXTENSIONS, 1),
    "land_cover": (RASTER_EXTENSIONS, 1),
    "record": (("gpkg",), 3),
    "stations": (("gpkg",), 3),
}
# The share of the progress bar for fetching. The rest is for writing.
_FETCHING = 0.85


@dataclass(frozen=True)
class Downloads:
    """What `download` wrote: each file by its argument's name, and the sources' credits."""

    paths: Mapping[str, FilePath]
    crs: str  # of the rasters
    credits: Sequence[str]
    warnings: Sequence[str]
    _first_rows: Mapping[str, Sequence[int]] = field(repr=False)  # a feature for each place


@dataclass(frozen=True)
class _Fetched:
    """One output that is fetched but not yet written."""

    write: Callable[..., None]
    credits: Sequence[str]
    first_rows: Sequence[int] = ()


def download(
    extent: tuple[float, float, float, float],
    crs: str = WGS84,
    callback: Callback | Progress | None = None,
    *,
    dem: FilePath | None = None,
    land_cover: FilePath | None = None,
    record: FilePath | None = None,
    stations: FilePath | None = None,
    wind_source: WindSource | str | int = WindSource.ERA5,
    first_year: int | None = None,
    last_year: int | None = None,
    forecast_days: int = catalogue.USUAL_FORECAST_DAYS,
    station_count: int = catalogue.USUAL_STATIONS,
    key: str | None = None,
    addresses: Mapping[str, str] | None = None,
    cache: FilePath | None = None,
    transport: Transport = python_transport,
    holder: FileHolder | None = None,
) -> Downloads:
    """Fetch what `map_resource` needs for west, south, east and north in `crs`.

    Only the outputs that get a path are fetched: `dem` and `land_cover` as GeoTIFFs, and a weather
    model's `record` and NOAA's `stations` as GeoPackages. The years are by default the last ten
    whole ones. `key` is Open-Meteo's. `addresses` replace the services' own, by the names in
    docs/download.md, and `cache` is a folder. `transport` and `holder` are for a host such as QGIS.
    """
    progress, store = Progress.of(callback), Cache(cache)
    given = zip(_OUTPUTS, (dem, land_cover, record, stations))
    paths = {name: path for name, path in given if path}
    fetched: dict[str, _Fetched] = {}
    files = _checked_files(paths, partial(_save, paths, fetched), holder)
    area, key = Area.round(extent, crs), catalogue.checked_key(key)

    def client(service: str) -> Client:
        own = key if service in catalogue.CUSTOMER_ADDRESSES else None
        address = catalogue.base_address(service, addresses or {}, has_key=bool(own))
        return Client(service, address, store, transport, own)

    # Everything that can be refused is refused here, before the first request.
    steps: dict[str, Callable[[Progress], _Fetched]] = {}
    if dem:
        steps["dem"] = partial(_terrain, client("glo30"), client("glo90"), area)
    if land_cover:
        steps["land_cover"] = partial(_land_cover, client("worldcover"), area)
    if record:
        source = choice(WindSource, wind_source)
        model = WIND_MODELS[source]
        periods = (
            winds.forecast_periods(forecast_days)
            if source is WindSource.FORECAST
            else winds.past_periods(
                chosen_years(first_year, last_year, model.earliest_year, model.name)
            )
        )
        winds.check_size(model, area, periods)
        steps["record"] = partial(_winds, client(model.service), model, area, periods)
    if stations:
        years = chosen_years(first_year, last_year, catalogue.EARLIEST_YEAR, "The download")
        noaa.check_size(station_count, years)
        steps["stations"] = partial(_stations, client("ghcnh"), area, years, int(station_count))

    size = " × ".join(f"{count * area.pixel / 1e3:.1f}" for count in area.shape[::-1])
    progress.log(f"With its margin the area is {size} km, in {area.crs}. Cache: '{store.folder}'.")
    done, total = 0, sum(_OUTPUTS[name][1] for name in steps) / _FETCHING
    try:
        for name, step in steps.items():
            start, done = done, done + _OUTPUTS[name][1]
            fetched[name] = step(progress.part(start / total, done / total))
    finally:
        store.prune()
    lines = [line for each in fetched.values() for line in each.credits]
    for line in lines:
        progress.log(line)
    files.save({}, None, progress.part(_FETCHING, 1))
    first_rows = {name: each.first_rows for name, each in fetched.items()}
    return Downloads(paths, area.crs, lines, list(progress.warnings), first_rows)


def _checked_files(
    paths: Mapping[str, FilePath], save: Callable[..., None], holder: FileHolder | None
) -> OutputFiles:
    if not paths:
        raise OutputError("Nothing is asked for. Choose at least one output, such as OUTPUT_DEM.")
    for name, path in paths.items():
        check_extension(path, _OUTPUTS[name][0])
    host = HostOutputs(save, list(paths.values()), holder=holder or FileHolder())
    return OutputFiles(None, [], [], host)


def _save(
    paths: Mapping[str, FilePath],
    fetched: Mapping[str, _Fetched],
    _: object,
    stage: Stage,
    progress: Progress,
) -> None:
    notes = as_metadata(with_warnings({}, progress))
    for index, (name, each) in enumerate(fetched.items()):
        part = progress.part(index / len(fetched), (index + 1) / len(fetched))
        each.write(stage(paths[name]), metadata=notes | credits_item(each.credits), progress=part)


def _terrain(glo30: Client, glo90: Client, area: Area, progress: Progress) -> _Fetched:
    progress.log(f"Fetching the terrain, for pixels of {area.pixel:g} m.")
    raster = fetch_terrain(glo30, glo90, area, progress)
    return _Fetched(partial(write_fetched, raster=raster, is_terrain=True), raster.credits)


def _land_cover(client: Client, area: Area, progress: Progress) -> _Fetched:
    progress.log("Fetching the land cover.")
    raster = fetch_land_cover(client, area, progress)
    return _Fetched(partial(write_fetched, raster=raster, is_terrain=False), raster.credits)


def _winds(
    client: Client,
    model: WindModel,
    area: Area,
    periods: Sequence[winds.Period],
    progress: Progress,
) -> _Fetched:
    table = ReadingTable.of_nodes(winds.fetch_winds(client, model, area, periods, progress))
    return _record(table, model.credit + ("" if client.key else model.free_terms))


def _stations(client: Client, area: Area, years: range, count: int, progress: Progress) -> _Fetched:
    progress.log(f"Looking for NOAA's stations with wind from {years[0]} to {years[-1]}.")
    readings = noaa.fetch_stations(client, area, years, count, progress)
    return _record(ReadingTable.of_stations(readings), noaa.CREDIT)


def _record(table: ReadingTable, credit: str) -> _Fetched:
    return _Fetched(partial(write_readings, table=table), [credit], table.first_rows)
