"""Chosen time steps as a NetCDF file that QGIS opens as an animated mesh layer."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from scipy.io import netcdf_file

from ...analysis.resource import Assessment
from ...core.choices import North
from ...core.errors import InputError
from ...core.geometry.crs import as_wkt
from ...core.progress import Progress
from ...reading.records.alignment import AlignedRecord
from ...reading.records.readings import HOUR_S, time_text
from .geotiff import NO_DATA
from .netcdf import grid_mapping, put

_USUAL_STEPS = 48


def chosen_frames(record: AlignedRecord, start: float | None, end: float | None) -> range:
    """The indices of the steps from `start` to `end`, which are seconds since 1970.

    With one end only, these are the 48 steps from or up to it; with neither, those round the
    windiest. A forecast has all its steps instead of 48.
    """
    times, count = record.times, len(record.times)
    usual = count if record.is_forecast else _USUAL_STEPS
    first = 0 if start is None else int(np.searchsorted(times, start))
    stop = count if end is None else int(np.searchsorted(times, end, "right"))
    if start is None and end is None:
        windiest = int(record.mean_speeds().argmax())
        first = max(0, min(windiest - usual // 2, count - usual))
    if end is None:
        stop = min(first + usual, count)
    elif start is None:
        first = max(stop - usual, 0)
    if first >= stop:
        raise InputError(
            f"The animation's time holds no step. Choose one from {time_text(times[0])} to "
            f"{time_text(times[-1])} UTC."
        )
    return range(first, stop)


def write_animation(
    path: Path, resource: Assessment, metadata: dict[str, str], progress: Progress
) -> None:
    """Write the requested steps' u and v at every level.

    They are along the map's own axes, since that is how QGIS draws a mesh's arrows.
    """
    detail = resource.whole_grid()
    layout, settings = resource.terrain.layout, resource.settings
    times = resource.record.times[resource.requested.frames]
    to_grid = layout.pixel_rotations(settings.north) / layout.pixel_rotations(North.GRID)
    places, crs = layout.map_places(*map(np.arange, layout.shape)), layout.frame.map_crs
    with netcdf_file(path, "w", version=2) as file:
        file.Conventions = "CF-1.8"
        for key, text in metadata.items():
            setattr(file, key, text.encode())
        since = f"hours since {str(np.datetime64(int(times[0]), 's')).replace('T', ' ')}"
        hours = (times - times[0]) / HOUR_S
        put(file, "time", ("time",), hours, standard_name="time", units=since, calendar="standard")
        axes = (
            ("x", places[0].real, "longitude", "east"),
            ("y", places[::-1, 0].imag, "latitude", "north"),
        )
        for axis, values, angle, towards in axes:
            name, unit = angle, f"degrees_{towards}"
            if not crs.IsGeographic():
                name, metres = f"projection_{axis}_coordinate", crs.GetLinearUnits()
                unit = "m" if metres == 1 else f"{metres!r} m"
            put(file, axis, (axis,), values, standard_name=name, units=unit, axis=axis.upper())
        wkt = as_wkt(crs)
        put(file, "crs", (), np.array(0, dtype=np.int32), **grid_mapping(wkt), spatial_ref=wkt)
        for level, height in enumerate(settings.levels):
            progress.advance(level / len(settings.levels))
            u, v = detail.pixels.as_map(detail.frames[:, :, level])
            winds = ((u + 1j * v) * to_grid.astype(np.complex64))[:, ::-1]
            for part, values in (("u", winds.real), ("v", winds.imag)):
                put(
                    file,
                    f"{part}_{height:g}m".replace(".", "_"),
                    ("time", "y", "x"),
                    np.nan_to_num(values, nan=NO_DATA),
                    long_name=f"{part}-component of wind at {height:g} m",
                    units="m s-1",
                    grid_mapping="crs",
                    _FillValue=np.float32(NO_DATA),
                )
