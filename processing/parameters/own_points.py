"""The user's own points at which the wind is sampled, and their attributes in an output."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from qgis.core import QgsCoordinateReferenceSystem, QgsField, QgsWkbTypes

from ...windmass_plugin.core.errors import InputError
from ...windmass_plugin.core.progress import Progress
from ...windmass_plugin.reading.stations.columns import find_column
from ...windmass_plugin.reading.stations.values import length_in_metres
from ..call import Call, without_null
from ..declare import POINTS, Definition, features_input, field_of
from ..outputs.sinks import Features, Row, field, point
from .sources import placed_features, point_source

if TYPE_CHECKING:
    import numpy as np

MAX_SAMPLES = 1_000_000


def own_points(*, advanced: bool = False) -> Iterator[Definition]:
    """Declare the points to sample and their height field."""
    yield features_input(
        "POINTS",
        "Points to sample",
        [POINTS],
        "Your own points, such as turbines, in any CRS.",
        advanced=advanced,
    )
    yield field_of(
        "POINTS",
        "POINT_HEIGHT_FIELD",
        "Points' height field",
        "Each point's height above ground. Left empty, a field named hub_height, height_m or "
        "similar is taken; without one, each point is sampled at every level.",
        advanced=advanced,
    )


class OwnPoints:
    """The user's points as samples: each at its own height, or without a field at all `levels`.

    `places` is (samples,) x + iy in `crs`. `coordinates` is (samples, 3) x, y and metres above
    ground, or (samples, 2) with neither a height field nor levels. A `typed_height` gives way only
    to a field that the user chose, never to one that is found by its name.
    """

    def __init__(
        self,
        call: Call,
        crs: QgsCoordinateReferenceSystem,
        levels: Sequence[float],
        progress: Progress,
        typed_height: float | None = None,
    ) -> None:
        import numpy as np

        source, self.crs = point_source(call, "POINTS"), crs
        self._fields = source.fields()
        chosen, names = call.text("POINT_HEIGHT_FIELD"), self._fields.names()
        column = find_column("hub height", chosen, names) or find_column("height", None, names)
        if typed_height is not None and not chosen:
            if column:
                progress.log(
                    f"The points' field '{column}' is not used, because a height was typed. To use "
                    "it, choose it as POINT_HEIGHT_FIELD."
                )
            column, levels = None, [typed_height]
        if column or levels:
            text = f"their '{column}'" if column else f"{', '.join(f'{h:g}' for h in levels)} m"
            progress.log(f"Points are sampled at {text}.")
        self._kept = [
            k for k, name in enumerate(self._fields.names()) if not name == column == "height_m"
        ]
        places, heights, self._attributes = [], [], []
        for place, feature in placed_features(call, source, crs):
            progress.check()
            own = [length_in_metres(without_null(feature[column]), column)] if column else levels
            own = own or [math.nan]
            for height in own:
                places.append(place)
                heights.append(height)
                self._attributes.append(feature.attributes())
            if len(places) > MAX_SAMPLES:
                raise InputError(
                    f"There are over {MAX_SAMPLES:,} samples. Use fewer points or levels."
                )
        self.places = np.array(places, complex)
        self.coordinates = np.column_stack([self.places.real, self.places.imag, heights])
        if not (column or levels):
            self.coordinates = self.coordinates[:, :2]

    def columns(self, ours: Collection[str]) -> list[QgsField]:
        """Return the points' fields, prefixed `in_` where they clash with `ours` or with `fid`.

        A GeoPackage's `fid` must be unique, and a point may have several samples.
        """
        reserved = {"fid", *ours}
        taken = reserved | {name.lower() for name in self._fields.names()}
        copies = [QgsField(self._fields.at(k)) for k in self._kept]
        for copy in (copy for copy in copies if copy.name().lower() in reserved):
            while copy.name().lower() in taken:
                copy.setName(f"in_{copy.name()}")
        return copies

    def cells(self, sample: int) -> list[object]:
        """Return the attributes of a sample's point, in the order of `columns`."""
        return [self._attributes[sample][k] for k in self._kept]

    def with_values(self, values: Mapping[str, np.ndarray]) -> Features:
        """Return a point for each sample, with its own attributes and the (samples,) `values`."""
        columns = self.columns(values)
        columns += [field(name, int if name == "class" else float) for name in values]

        def rows(progress: Progress) -> Iterator[Row]:
            for k, place in enumerate(self.places):
                progress.check()
                cells = [
                    int(v[k]) if name == "class" and math.isfinite(v[k]) else float(v[k])
                    for name, v in values.items()
                ]
                yield point(place), [*self.cells(k), *cells]

        return Features(columns, QgsWkbTypes.Type.Point, self.crs, rows)
