"""Which stations are marked as references."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from itertools import compress

import numpy as np

from ...core.errors import InputError
from ...core.progress import Progress
from ..stations.columns import find_column
from ..stations.point_blocks import distinct_rows
from ..stations.sensors import LengthReader
from ..stations.station import Station, StationFields
from ..stations.table import PointTable
from ..stations.values import text_of

_YES = re.compile(r"1(\.0)?|true|t|yes|y|x|ref(erence)?|check|test|control|validat\w+|hold ?out")
_NO = re.compile(r"|0(\.0)?|false|f|no|n|-|na|null|in(put)?|train\w*|fit|model|station")


def references_among(
    stations: Sequence[Station],
    layer: PointTable,
    chosen: str | None,
    fields: StationFields,
    progress: Progress,
) -> np.ndarray:
    """Return a mask of the stations that the layer marks as references for validation.

    `chosen` names the field of marks; None recognises it by its name.
    """
    column = find_column("reference", chosen, layer.names)
    if column is None:
        return np.zeros(len(stations), dtype=bool)
    height = fields.height if fields.height in layer.names else None
    read_height = LengthReader("height", height, fields.height_unit, layer.names, Progress())
    marks: dict[complex, dict[float | None, bool]] = {}
    for place, cells in distinct_rows(layer, column, *read_height.sources):
        progress.check()
        text, own = text_of(cells[column]).lower(), read_height(cells)
        if not (_YES.fullmatch(text) or _NO.fullmatch(text)):
            message = (
                f"'{cells[column]}' in '{column}' does not say whether a station is a reference. "
                "Write 1, yes or reference for one, and 0, no, input or nothing for the others."
            )
            if chosen:
                raise InputError(message)
            progress.warn(f"{message} The field is ignored.")
            return np.zeros(len(stations), dtype=bool)
        heights, key = marks.setdefault(place, {}), None if math.isnan(own) else own
        heights[key] = heights.get(key, False) or bool(_YES.fullmatch(text))
    at_places = (marks.get(complex(s.x, s.y), {None: False}) for s in stations)
    marked = [at.get(s.height, all(at.values())) for s, at in zip(stations, at_places)]
    if not any(marked) and (chosen or any(any(at.values()) for at in marks.values())):
        raise InputError(f"No usable station is marked in '{column}'. Mark one with 1 or yes.")
    if any(marked):
        progress.log(f"References are marked in '{column}'.")
    return np.array(marked)


def marked_stations(
    stations: Sequence[Station], table: PointTable, fields: StationFields, progress: Progress
) -> list[Station]:
    """The stations that a table marks as references. Unusable marks only give a warning."""
    try:
        return list(compress(stations, references_among(stations, table, None, fields, progress)))
    except InputError as error:
        progress.warn(f"The references are ignored. {error}")
        return []
