"""The outputs of a resource: declaring them, saving them, and having them styled."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Callable

from qgis.core import QgsWkbTypes

from ...windmass_plugin import quantities
from ...windmass_plugin.errors import InputError
from ...windmass_plugin.files.staging import check_targets
from ...windmass_plugin.support.progress import Progress
from ..call import Call
from ..declare import POINTS, Definition, features_output, number, text_input
from ..parameters import clock
from ..parameters.budget import read_budget
from ..parameters.own_points import OwnPoints
from . import files
from .sinks import Destination, Features, Row, field, point, saving, utc

if TYPE_CHECKING:
    from ...windmass_plugin.levels.points import Spots
    from ...windmass_plugin.memory import Budget
    from ...windmass_plugin.resource.assessment import Resource, ResourceMaps, Wishes
    from ...windmass_plugin.series.run import SeriesRun

_MEANS = {
    "SPEED": (quantities.SPEED, "Mean speed", "The mean of √(u² + v² + w²), in m/s"),
    "POWER": (
        quantities.POWER,
        "Mean power density",
        "The mean of ½ × air density × speed³, in W/m²",
    ),
    "CLASS": (quantities.CLASS, "Wind class", "The mean power density's class, from 1 to 7"),
}
_OTHERS = {
    "WEIBULL_A": (
        quantities.WEIBULL_A,
        "The scale in m/s of the fit that keeps mean speed and power",
    ),
    "WEIBULL_K": (quantities.WEIBULL_K, "The shape of the fit that keeps mean speed and power"),
    "DIRECTION": (quantities.PREVAILING, "Where the wind most often comes from, in degrees"),
}
# Parameter: (quantity, month by month).
_MAPS = {
    **{f"OUTPUT_{name}": (kind[0], False) for name, kind in (_MEANS | _OTHERS).items()},
    **{f"OUTPUT_MONTHLY_{name}": (kind[0], True) for name, kind in _MEANS.items()},
}
_RESOURCE, _WRG, _ANIMATION, _SERIES = (
    f"OUTPUT_{name}" for name in ("RESOURCE", "WRG", "ANIMATION", "SERIES")
)
_WHOLE = {
    _RESOURCE: quantities.RESOURCE,
    _ANIMATION: quantities.ANIMATION,
    _SERIES: quantities.SERIES,
}
_SERIES_FIELDS = ("height_m", "u", "v", "w", "speed", "direction", "power")


def resource_outputs() -> Iterator[Definition]:
    yield number(
        "WRG_LEVEL",
        "Level of the .wrg (m)",
        "A .wrg holds one height, which must be one of the levels. Left empty, it is the highest.",
        lowest=0.1,
    )
    for end, word in (("START", "first"), ("END", "last")):
        yield text_input(
            f"ANIMATION_{end}",
            f"Animation: {word} time",
            f"The animation's {word} time, such as 2010-07-01 12:00, in the time zone above. With "
            "one end only, it has 48 steps; with neither, the 48 round the windiest.",
        )
    for name, (_, label, meaning) in _MEANS.items():
        yield files.raster_output(f"OUTPUT_{name}", label, f"{meaning}; a band for each level.")
    for name, (quantity, meaning) in _OTHERS.items():
        yield files.raster_output(
            f"OUTPUT_{name}", quantity.title, f"{meaning}; a band for each level."
        )
    for name, (_, label, meaning) in _MEANS.items():
        yield files.raster_output(
            f"OUTPUT_MONTHLY_{name}",
            f"{label} by month",
            f"{meaning}; a band for each level and month.",
        )
    yield files.raster_output(
        _RESOURCE,
        quantities.RESOURCE.title,
        "Each cell's distribution of speeds and its air density, for 'Energy yield of a turbine'.",
    )
    yield files.file_output(
        _WRG,
        "Resource grid (.wrg)",
        "WAsP resource grids (*.wrg)",
        "Twelve sectors with their Weibull fits in each cell, for wind farm programs.",
    )
    yield files.file_output(
        _ANIMATION,
        "Animation (NetCDF)",
        "NetCDF files (*.nc)",
        "Chosen steps at every level, as a mesh layer for the temporal controller.",
    )
    yield features_output(
        _SERIES,
        "Time series at the points",
        POINTS,
        "A row for each of your points and each step, with u, v, w, speed, direction and power.",
        by_default=False,
    )


class ResourceOutputs:
    """Made before the work, so that a bad path fails early."""

    def __init__(self, call: Call, levels: tuple[float, ...], progress: Progress) -> None:
        self._call, self._series = call, Destination(call, _SERIES)
        self._points: OwnPoints | None = None
        if self._series.wanted and not call.given("POINTS"):
            raise InputError("A time series needs points. Give POINTS, or leave its output empty.")
        if self._series.wanted:
            crs = call.read("RasterLayer", "DEM").crs()
            self._points = OwnPoints(call, crs, levels, progress)
        elif call.given("POINTS"):
            progress.warn(f"The points are not used. Ask for their time series ({_SERIES}).")
        paths = {name: files.raster_path(call, name) for name in (*_MAPS, _RESOURCE)}
        paths[_WRG] = files.file_path(call, _WRG, ["wrg"])
        paths[_ANIMATION] = files.file_path(call, _ANIMATION, ["nc"])
        self._paths = {name: path for name, path in paths.items() if path}
        self._wrg_level = call.number("WRG_LEVEL") or levels[-1]
        self._ends = [_moment(call, f"ANIMATION_{end}") for end in ("START", "END")]

    def check_targets(self) -> None:
        """Call it when all inputs are known."""
        targets = filter(None, [*self._paths.values(), self._series.file])
        check_targets(targets, self._call.input_files)

    def budget(self) -> Budget:
        from ...windmass_plugin.memory import Budget

        whole = [name for name in (_WRG, _ANIMATION, _SERIES) if self._call.given(name)]
        gigabytes, scheduler = read_budget(self._call)
        return Budget(
            gigabytes, " or ".join(whole), scheduler, next(iter(self._paths.values()), None)
        )

    def wishes(self, run: SeriesRun, progress: Progress) -> Wishes:
        from ...windmass_plugin.files.animation import chosen_frames
        from ...windmass_plugin.files.wrg import check_wrg
        from ...windmass_plugin.levels.points import Spots
        from ...windmass_plugin.resource.assessment import Wishes

        terrain, points = run.situation.terrain, self._points
        if _WRG in self._paths:
            check_wrg(terrain.layout, run.settings.levels, self._wrg_level)
        return Wishes(
            self._call.read("Boolean", "WEIGHT_MONTHS"),
            self._wrg_level if _WRG in self._paths else None,
            Spots(terrain, points.places, points.heights, run.settings.north, progress)
            if points
            else None,
            chosen_frames(run.record, *self._ends) if _ANIMATION in self._paths else range(0),
            _RESOURCE in self._paths,
        )

    def save(self, resource: ResourceMaps, progress: Progress) -> dict[str, str]:
        from ...windmass_plugin.files.animation import write_animation
        from ...windmass_plugin.files.resource_file import write_resource
        from ...windmass_plugin.files.resource_maps import resource_bands, write_resource_map
        from ...windmass_plugin.files.wrg import write_wrg
        from ...windmass_plugin.resource.assessment import Resource
        from ..styling.group import Shown, load_as_group
        from ..styling.loading import load_mesh

        writers: dict[str, Callable[[Path, Any, Progress], None]] = {
            name: partial(write_resource_map, quantity=quantity, monthly=monthly)
            for name, (quantity, monthly) in _MAPS.items()
        }
        writers |= {_RESOURCE: write_resource, _WRG: write_wrg, _ANIMATION: write_animation}
        count = len(self._paths) + 1
        with saving(self._call) as outputs:
            for index, (name, path) in enumerate(self._paths.items()):
                part = progress.part(index / count, (index + 1) / count)
                writers[name](outputs.stage(path), resource, part)
            if self._points and isinstance(resource, Resource) and resource.wishes.spots:
                series = _series_features(resource, self._points, resource.wishes.spots)
                outputs.add(self._series, series, progress.part(1 - 1 / count, 1))
            progress.advance(1)
        shown = {
            self._paths[name]: Shown(quantity, resource_bands(resource, monthly=monthly))
            for name, (quantity, monthly) in _MAPS.items()
            if name in self._paths
        }
        results, context = self._paths | outputs.results, self._call.context
        shown |= {results[name]: Shown(kind) for name, kind in _WHOLE.items() if name in results}
        with_maps = any(map(context.willLoadLayerOnCompletion, shown))
        if _ANIMATION in results and (with_maps or self._call.is_to_be_loaded(_ANIMATION)):
            load_mesh(context, results[_ANIMATION], _ANIMATION)
        load_as_group(context, shown, resource.metadata)
        return results


def _moment(call: Call, name: str) -> float | None:
    from ...windmass_plugin.stations.times.clock import to_utc, zone_named

    text, (zone, order) = call.text(name), clock.read_clock(call)
    if text is None:
        return None
    time = to_utc([text], [0], zone_named(zone or "UTC"), order, Progress())[0]
    if isinstance(time, str):
        raise InputError(f"{name} is {time}: '{text}'. Write it as in 2010-07-01 12:00.")
    return time.timestamp()


def _series_features(resource: Resource, points: OwnPoints, spots: Spots) -> Features:
    from ...windmass_plugin.levels.values import wind_quantities

    times = resource.run.record.times.tolist()
    columns = points.columns(["time_utc", *_SERIES_FIELDS])
    columns += [field("time_utc", datetime), *(field(name, float) for name in _SERIES_FIELDS)]

    def rows(progress: Progress) -> Iterator[Row]:
        stamps = list(map(utc, times))
        for spot, k in enumerate(spots.usable.nonzero()[0]):
            winds, altitude = resource.at_spots[:, spot].astype(float), spots.altitudes[spot]
            values = wind_quantities(winds, altitude, resource.run.settings).T
            place, own, height = point(points.places[k]), points.cells(k), float(points.heights[k])
            for block in progress.blocks(len(times)):
                for stamp, cells in zip(stamps[block], values[block].tolist()):
                    yield place, [*own, stamp, height, *cells]
            progress.advance((spot + 1) / len(spots.altitudes))

    return Features(columns, QgsWkbTypes.Type.Point, points.crs, rows)
