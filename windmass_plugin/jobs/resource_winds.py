"""The wind that drives a resource map: a record, a gridded series or a wind climate."""

from __future__ import annotations

from dataclasses import replace
from itertools import compress
from typing import Callable, NamedTuple, cast

import numpy as np

from ..analysis.climate_steps import STEP_S, TIMES, generalised_steps, observed_steps
from ..analysis.longterm.bias import over_whole_period
from ..analysis.uncertainty.period import period_error, years_error
from ..core.choices import Profile
from ..core.errors import InputError
from ..core.formats import WGS84, FilePath
from ..core.geometry.crs import spatial_reference
from ..core.geometry.layout import Layout
from ..core.progress import Progress
from ..core.settings import Settings
from ..flow.atmosphere.record_air import land_of
from ..flow.atmosphere.sun import DAY_S
from ..flow.model_ground import is_roughness_given
from ..flow.site import Site
from ..reading.climates.generalised import GeneralisedClimate
from ..reading.climates.observed import ObservedClimate
from ..reading.climates.reader import read_climate
from ..reading.gridded.from_record import series_of
from ..reading.gridded.series import GriddedSeries, offsets_m
from ..reading.inputs import Inputs, layout_of
from ..reading.rasters.raster import RasterReader
from ..reading.records.alignment import AlignedRecord
from ..reading.records.readings import NO_STABILITY, usual_interval
from ..reading.records.record import Record
from ..reading.stations.placement import MAX_DISTANCE_M, places_of
from ..reading.stations.station import Station
from ..reading.terrain.dem import Terrain
from .gridded import GriddedSource, with_gridded
from .records import on_common_steps
from .sites import record_on_site, winds_in_frame

# The Global Wind Atlas's climates differ notably within this distance.
_CLIMATE_REACH_M = 30_000.0
# The years that the Global Wind Atlas covers.
_ATLAS_YEARS = 10


class ResourceWinds(NamedTuple):
    """The inputs and settings for reading the site, and the way to the steps once it is read."""

    inputs: Inputs
    settings: Settings
    step_count: int
    on_site: Callable[[Terrain, Site], AlignedRecord]
    climate_error: float = 0.0  # from the length of a wind climate's period, as a share


def from_record(
    inputs: Inputs, record: Record, minutes: float | None, settings: Settings, progress: Progress
) -> ResourceWinds:
    """The winds that stations measured, on steps of `minutes`.

    A weather model's nodes among them become a gridded series, which the others correct.
    """
    nodes = [sensor for sensor in record.sensors if sensor.model]
    if nodes:
        layout = _layout(inputs, settings)
        places = places_of([node.station for node in nodes], layout)
        series = series_of(nodes, layout.frame.to_crs(places, spatial_reference(WGS84)), progress)
        masts = replace(record, sensors=[each for each in record.sensors if not each.model])
        inputs = replace(inputs, stations=masts.stations)
        return from_gridded(inputs, series, masts, minutes, settings, progress)
    steps = on_common_steps(record, minutes, progress)
    return ResourceWinds(
        replace(inputs, stations=steps.stations),
        settings,
        len(steps.times),
        lambda terrain, site: record_on_site(steps, terrain, site, settings, progress),
    )


def from_gridded(
    inputs: Inputs,
    source: GriddedSource | GriddedSeries,
    record: Record | None,
    minutes: float | None,
    settings: Settings,
    progress: Progress,
) -> ResourceWinds:
    """The winds of a weather model, with those of any stations carried over its whole period."""
    if record and any(sensor.model for sensor in record.sensors):
        raise InputError(
            "STATIONS holds a weather model's winds, and GRIDDED another's. Give only one of them."
        )
    inputs, usable = with_gridded(inputs, source, settings, progress)
    series = _thinned(cast(GriddedSeries, inputs.gridded), minutes)
    layout, winds = _layout(inputs, settings), np.zeros((len(series.times), 0), np.complex64)
    errors: np.ndarray = np.zeros(0)
    if record and usable.any():
        measured = on_common_steps(
            replace(record, sensors=list(compress(record.sensors, usable))), None, progress
        )
        degrees = layout.frame.to_degrees(places_of(measured.stations, layout))
        winds, errors = over_whole_period(measured, degrees, series, progress)
    overlaps = np.asarray(np.isfinite(winds).any(axis=0))
    stations = list(compress(inputs.stations, overlaps))
    steps = _steps(stations, series.times, winds[:, overlaps], usual_interval(series.times))

    def on_site(terrain: Terrain, site: Site) -> AlignedRecord:
        rotations = layout.frame.rotation(site.network.places, settings.north) if stations else None
        return replace(
            steps,
            rotations=rotations,
            longterm_errors=errors[overlaps],
            gridded=winds_in_frame(series, layout),
            is_forecast=series.is_forecast,
        )

    return ResourceWinds(
        replace(inputs, stations=stations, gridded=series), settings, len(series.times), on_site
    )


def from_climate(
    inputs: Inputs,
    path: FilePath,
    location: tuple[float, float] | None,
    settings: Settings,
    progress: Progress,
) -> ResourceWinds:
    """The winds of a .tab or a .lib. `location`, in the DEM's CRS, replaces a .tab's own."""
    climate = read_climate(path, progress)
    if isinstance(climate, ObservedClimate):
        return _from_observed(inputs, climate, location, settings, progress)
    return _from_generalised(inputs, climate, settings, progress)


def _from_observed(
    inputs: Inputs,
    climate: ObservedClimate,
    location: tuple[float, float] | None,
    settings: Settings,
    progress: Progress,
) -> ResourceWinds:
    x, y = location or (0, 0)
    mast = Station(climate.name, x, y, 0, 0, climate.height)
    mast = mast if location else _placed(mast, climate, _layout(inputs, settings))

    def on_site(terrain: Terrain, site: Site) -> AlignedRecord:
        winds = observed_steps(climate, land_of(site), float(site.sensor_ground.water.mean()))
        steps = replace(_steps([mast], TIMES, winds[:, None], STEP_S), is_dated=False)
        return record_on_site(steps, terrain, site, settings, progress)

    return ResourceWinds(
        replace(inputs, stations=[mast]), settings, len(TIMES), on_site, _period_error(climate)
    )


def _from_generalised(
    inputs: Inputs, climate: GeneralisedClimate, settings: Settings, progress: Progress
) -> ResourceWinds:
    """The winds of a generalised climate, as one node over flat ground of the mean roughness."""
    layout = _layout(inputs, settings)
    centre = layout.frame.to_degrees(np.array([[layout.lattice.centre]]))
    place = climate.position
    if place is not None and abs(offsets_m(centre, place)).item() > _CLIMATE_REACH_M:
        progress.warn(
            f"The wind climate '{climate.name}' is that of latitude {place.imag:g}°, longitude "
            f"{place.real:g}°, far from the map's centre. It may not hold here. Download the "
            "one for the map's own place."
        )
    if settings.profile is Profile.BY_THE_HOUR:
        # The file's own shear holds the mean effect of stability already.
        settings = replace(settings, profile=Profile.LOGARITHMIC)

    def series(roughness: float) -> GriddedSeries:
        winds = generalised_steps(climate, roughness, centre.imag.item())[..., None, None]
        return GriddedSeries(
            climate.name, TIMES, centre, climate.heights, winds, is_generalised=True
        )

    def on_site(terrain: Terrain, site: Site) -> AlignedRecord:
        if not is_roughness_given(site, settings):
            progress.warn(
                "A generalised climate needs the ground's roughness, and the default is open "
                "grass. Among trees or houses the map would be far too windy. Give LAND_COVER, or "
                "set ROUGHNESS."
            )
        gridded = winds_in_frame(series(site.surface.mean_roughness), layout)
        steps = _steps([], TIMES, np.zeros((len(TIMES), 0), complex), STEP_S)
        return replace(steps, gridded=gridded, is_dated=False)

    return ResourceWinds(
        replace(inputs, gridded=series(settings.roughness)),
        settings,
        len(TIMES),
        on_site,
        years_error(_ATLAS_YEARS),
    )


def _period_error(climate: ObservedClimate) -> float:
    """A climate that does not state its period is taken to be of one year."""
    if climate.period is None:
        return years_error(1)
    days = np.arange(climate.period[0], climate.period[1] + 1, DAY_S)
    return period_error(days, np.ones(len(days)))


def _layout(inputs: Inputs, settings: Settings) -> Layout:
    return layout_of(RasterReader(inputs.dem, "The DEM"), inputs, settings)


def _steps(
    stations: list[Station], times: np.ndarray, winds: np.ndarray, step: int
) -> AlignedRecord:
    return AlignedRecord(stations, times, winds, np.full(len(times), NO_STABILITY, np.int8), step)


def _thinned(series: GriddedSeries, minutes: float | None) -> GriddedSeries:
    """The series with only the first of its times in each step of `minutes`."""
    if minutes is None:
        return series
    kept = np.unique(series.times // round(60 * minutes), return_index=True)[1]
    return replace(series, times=series.times[kept], winds=series.winds[kept])


def _placed(mast: Station, climate: ObservedClimate, layout: Layout) -> Station:
    """The mast where its file puts it. Projected coordinates are written in either order."""
    place = climate.position
    is_degrees = abs(place.real) <= 360 and abs(place.imag) <= 90
    crs = WGS84 if is_degrees else climate.crs
    readings = [place] if is_degrees else [place, complex(place.imag, place.real)]
    masts = [replace(mast, x=each.real, y=each.imag, crs=crs) for each in readings]
    distances = np.nan_to_num(layout.lattice.distances(places_of(masts, layout)), nan=np.inf)
    if not place or distances.min() > MAX_DISTANCE_M:
        raise InputError(
            f"The wind climate '{climate.name}' puts its mast at {place.imag:g}, {place.real:g}, "
            "which is nowhere near the DEM. Give the mast's place (CLIMATE_LOCATION)."
        )
    return masts[int(distances.argmin())]
