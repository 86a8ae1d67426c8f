"""The units that a legend or a title above a table gives for its columns."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ....core.errors import InputError
from ...stations.columns import find_column, wind_columns
from ...stations.station import StationFields
from ...stations.units import ANGLE_UNITS, SPEED_UNITS, Unit, unit_in
from ...stations.values import text_of

_ABOUT_SPEEDS = re.compile(r"unit|speed|wind|vent|viento|einheit")
_ABOUT_DIRECTIONS = re.compile(r"dir|richt")
_BEAUFORT = re.compile(r"\b(beaufort|bft)\b", re.IGNORECASE)


def with_legends(
    names: list[str], notes: Sequence[Sequence[str]], fields: StationFields
) -> list[str]:
    """Add a unit to each wind column that names none, from its own legend or else from a title."""
    lines = [" ".join(filter(None, map(text_of, cells))).lstrip("#*; ") for cells in notes]
    legends = {
        name: line[len(name) :]
        for line in lines
        for name in names
        if re.match(rf"{re.escape(name)}(\s*[:=(\[]|\s)", line)
    }
    titles = [line for line in lines if not any(line == n + text for n, text in legends.items())]
    # What the legend says of the gusts, or of a column that the file lacks, is not about the rest.
    titles = [
        line for line in titles if not re.match(r"(?!units?\b|einheit)\w{1,6} ?=", line.lower())
    ]
    kinds = {column.name: column.kind for column in wind_columns(names)}
    for kind in ("speed", "direction", "u", "v"):
        if getattr(fields, kind):
            kinds[str(find_column(kind, getattr(fields, kind), names))] = kind

    def with_unit(name: str) -> str:
        is_angle = kinds[name] == "direction"
        units, about = (
            (ANGLE_UNITS, _ABOUT_DIRECTIONS) if is_angle else (SPEED_UNITS, _ABOUT_SPEEDS)
        )
        if unit_in(name, units) or (fields.direction_unit if is_angle else fields.speed_unit):
            return name
        if not is_angle and _BEAUFORT.search(legends.get(name, "")):
            return f"{name} (Beaufort)"
        own = _units_in([legends.get(name, "")], units)
        labels = own or _units_in([line for line in titles if about.search(line.lower())], units)
        if len(labels) > 1:
            raise InputError(
                f"The notes above the table mention {' and '.join(labels)}. Set "
                f"{'DIRECTION' if is_angle else 'SPEED'}_UNIT, or add the unit to the name of "
                f"'{name}'."
            )
        return f"{name} ({labels[0]})" if labels else name

    return [with_unit(name) if name in kinds else name for name in names]


def _units_in(lines: Sequence[str], units: tuple[Unit, ...]) -> list[str]:
    found = (unit_in(part, units) for line in lines for part in re.split(r"[,;] | and ", line))
    return sorted({unit.label for unit in found if unit})
