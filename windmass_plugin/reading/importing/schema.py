"""What a table's columns and notes mean, worked out once before its rows are read."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path

from ...core.errors import InputError
from ...core.geometry.crs import spatial_reference
from ...core.progress import Progress, listed
from ..stations.columns import find_column, has_column, wind_column
from ..stations.sensors import LengthReader
from ..stations.times.clock import zone_named
from ..stations.times.columns import TimeColumns
from ..stations.values import text_of
from ..stations.weather import WeatherReader
from .channels import find_channels
from .header import Table
from .options import KEPT_AS_TEXT, ImportOptions
from .places import PlaceReader, place_in_notes

_NAME_NOTES = ("site name", "site description", "station name", "station", "site number")
_NO_EXTRAS: Mapping[str, object] = {}


class Schema:
    """The role of each column of a table. `sample` holds an early value of each column."""

    def __init__(
        self,
        path: Path,
        table: Table,
        sample: dict[str, str],
        options: ImportOptions,
        progress: Progress,
    ) -> None:
        names, notes, fields = table.names, table.notes, options.fields
        self.channels = find_channels(names, options, progress)
        self.height = LengthReader("height", fields.height, fields.height_unit, names, progress)
        self.radius = LengthReader("radius", fields.radius, 0, names, progress)
        self.name = find_column("name", fields.name, names)
        self._extras = {
            name: column
            for name in KEPT_AS_TEXT
            for column in reversed(names)
            if has_column(name, [column])
        }
        if options.stability_field:
            self._extras["stability"] = str(
                find_column("stability", options.stability_field, names)
            )
        self._weather = WeatherReader(names)
        self.site = next((notes[key] for key in _NAME_NOTES if notes.get(key)), path.stem)

        self.time = TimeColumns(names, options.time_field, sample)
        zone = options.time_zone or notes.get("time zone")
        self.zone = self.time.zone or (zone_named(zone) if zone else None)

        geographic = bool(options.crs and spatial_reference(options.crs).IsGeographic())
        self.place = PlaceReader(names, options.crs, geographic, (options.x_field, options.y_field))
        self.location = options.location or place_in_notes(notes)
        if len(self.place.columns) < 2 and not self.location and not options.positions:
            raise InputError(
                f"'{path.name}' does not say where it was measured: it has no longitude and "
                "latitude, or x and y. Give LOCATION for one mast, or POSITIONS for several."
            )
        progress.log(f"Columns: {self._described()}.")
        self._warn_of_guesses(path, sample, progress)

    def extras(self, cells: Mapping[str, str]) -> Mapping[str, object]:
        """Return a row's reference mark and stability class, if the table has such columns."""
        if not (self._extras or self._weather.columns):
            return _NO_EXTRAS
        texts = {name: text_of(cells[column]) or None for name, column in self._extras.items()}
        return {**texts, **self._weather.fields(cells)}

    def _described(self) -> str:
        parts = [
            c.read.described + (f" at {c.height:g} m" if c.height else "") for c in self.channels
        ]
        parts += [reader.described for reader in (self.height, self.radius) if reader.column]
        others = {
            "name": self.name,
            "position": ", ".join(self.place.columns),
            "time": ", ".join(self.time.names),
            "kept": ", ".join([*self._extras.values(), *self._weather.columns]),
        }
        return "; ".join(parts + [f"{role} '{text}'" for role, text in others.items() if text])

    def _warn_of_guesses(self, path: Path, sample: dict[str, str], progress: Progress) -> None:
        winds = " ".join(text.lower() for name, text in sample.items() if wind_column(name))
        unit_is_typed = re.search(r"\d ?[kmf]", winds)
        if any(channel.read.assumes_unit for channel in self.channels) and not unit_is_typed:
            progress.warn(
                f"'{path.name}' names no unit of speed, so m/s is assumed. "
                "Set SPEED_UNIT if that is wrong."
            )
        if self.time.passed_over:
            progress.warn(
                f"No time can be read from {listed(self.time.passed_over)}. "
                "Set TIME_FIELD, or check its form."
            )
