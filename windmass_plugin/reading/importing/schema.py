"""What a table's columns and notes mean, worked out once before its rows are read."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from itertools import chain, islice

from ...core.errors import InputError
from ...core.geometry.crs import spatial_reference
from ...core.progress import Progress
from ..stations.columns import WIND_MODEL, find_column, has_column, wind_column
from ..stations.sensors import LengthReader, WindReader
from ..stations.times.columns import TimeColumns
from ..stations.units import words
from ..stations.values import number, text_of
from ..stations.weather import WeatherReader
from .channel import Channel
from .guessing.channels import find_channels
from .options import LONG_TERM_ERROR, ImportOptions
from .places import PlaceReader
from .table import ServiceLayout, TextCells, WindTable

_SAMPLE_ROWS = 50


class Schema:
    """The role of each column of a table: as its service documents it, or else by its name."""

    def __init__(
        self, name: str, table: WindTable, options: ImportOptions, progress: Progress
    ) -> None:
        names, layout, fields = table.names, table.layout, options.fields
        first = list(islice(table.rows, _SAMPLE_ROWS))
        self.rows, self.layout, self.notes = chain(first, table.rows), layout, table.notes
        self._names = list(first[0][1]) if first else []
        sample = {n: next((row[n] for _, row in first if row[n].strip()), "") for n in names}
        self.height = LengthReader("height", fields.height, fields.height_unit, names, progress)
        self.radius = LengthReader("radius", fields.radius, 0, names, progress)
        self.name = find_column("name", fields.name or (layout.name if layout else None), names)
        self._texts = _kept_as_text(names, [row for _, row in first], options.stability_field)
        self.extra_sources = [*self._texts.values(), LONG_TERM_ERROR]
        self.weather = WeatherReader(names)

        self.columns_of_time = None if layout else TimeColumns(names, options.time_field, sample)
        self.channels = (
            _documented(layout, options, progress)
            if layout
            else find_channels(names, options, progress)
        )

        geographic = bool(options.crs and spatial_reference(options.crs).IsGeographic())
        self.place = PlaceReader(names, options.crs, geographic, (options.x_field, options.y_field))
        self.location = options.location or table.notes.location
        if len(self.place.columns) < 2 and not self.location and not options.positions:
            raise InputError(
                f"'{name}' does not say where it was measured: it has no longitude and "
                "latitude, or x and y. Give LOCATION for one mast, or POSITIONS for several."
            )
        progress.log(f"Columns: {self._described()}.")
        self._warn_of_guesses(name, sample, progress)

    @property
    def used_columns(self) -> list[str]:
        """The rows' first column, which may label a total, and all the others that are read."""
        used = {
            *self._names[:1],
            self.name,
            self.layout.code if self.layout else None,
            *(self.columns_of_time.names if self.columns_of_time else ()),
            *(name for each in self.channels for name in (*each.read.sources, *each.flags)),
            *self.place.sources,
            *self.height.sources,
            *self.radius.sources,
            *self.extra_sources,
            *self.weather.columns,
        }
        return [name for name in self._names if name in used]

    def extras(self, cells: TextCells) -> Mapping[str, object]:
        """Return a row's marks and stability class, and the weather's fields without values."""
        texts = {name: text_of(cells[column]) or None for name, column in self._texts.items()}
        error = number(cells.get(LONG_TERM_ERROR))
        marks = {LONG_TERM_ERROR: error} if error >= 0 else {}
        return {**texts, **dict.fromkeys(self.weather.fields), **marks}

    def _described(self) -> str:
        parts = [
            c.read.described + (f" at {c.height:g} m" if c.height else "") for c in self.channels
        ]
        parts += [reader.described for reader in (self.height, self.radius) if reader.column]
        noted = self.notes.location
        others = {
            "name": self.name,
            "position": ", ".join(self.place.columns),
            "position from the notes": f"{noted.place.real:g}, {noted.place.imag:g}"
            if noted and noted is self.location
            else "",
            "time": ", ".join(self.columns_of_time.names) if self.columns_of_time else "",
            "kept": ", ".join([*self._texts.values(), *self.weather.columns]),
        }
        return "; ".join(parts + [f"{role} '{text}'" for role, text in others.items() if text])

    def _warn_of_guesses(self, name: str, sample: TextCells, progress: Progress) -> None:
        winds = " ".join(text.lower() for column, text in sample.items() if wind_column(column))
        unit_is_typed = re.search(r"\d ?[kmf]", winds)
        if (
            any(channel.read.units.speed_is_assumed for channel in self.channels)
            and not unit_is_typed
        ):
            progress.warn(
                f"'{name}' names no unit of speed, so m/s is assumed. Set SPEED_UNIT if that "
                "is wrong."
            )
        if self.columns_of_time:
            self.columns_of_time.warn_of_unused(progress)


def _documented(layout: ServiceLayout, options: ImportOptions, progress: Progress) -> list[Channel]:
    return [
        Channel(
            WindReader(
                (each.speed, each.direction),
                False,
                [],
                options.fields,
                progress,
                (each.unit, each.angle),
            ),
            each.height,
            None,
            each.flags,
        )
        for each in layout.anemometers
    ]


def _kept_as_text(
    names: Sequence[str], rows: Sequence[TextCells], stability: str | None
) -> dict[str, str]:
    """Return the column of each field of `KEPT_AS_TEXT` that the table has."""
    kept = {WIND_MODEL: WIND_MODEL} if WIND_MODEL in names else {}
    has_stations = any(has_column(quantity, names) for quantity in ("name", "latitude", "y"))
    for column in reversed(names):
        if has_column("reference", [column]):
            # A lidar's "Reference" counts its rows, even if there is only one.
            numbers = [number(row[column]) for row in rows]
            if not (any(each > 1 for each in numbers) or (numbers == [1] and not has_stations)):
                kept["role" if words(column) == "role" else "reference"] = column
        elif has_column("stability", [column]):
            kept["stability"] = column
    if stability:
        kept["stability"] = str(find_column("stability", stability, names))
    return dict(sorted(kept.items()))
