"""Reading one sensor's wind and height from a row, in SI units."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from ...core.choices import DirectionUnit
from ...core.errors import InputError
from ...core.progress import Progress
from .columns import find_column, without_height
from .compass import Compass
from .doubts import SignCheck, UnitDoubts
from .station import StationFields
from .units import (
    ANGLE_UNITS,
    LENGTH_UNITS,
    SPEED_UNITS,
    Unit,
    unit_in,
    unit_named,
    without_units,
    words,
)
from .values import direction_of, is_calm, length_of, number, speed_of, text_of

if TYPE_CHECKING:
    import numpy as np

    from .blocks import Block

Cells = Mapping[str, object]

_TOWARDS = re.compile(r"\btowards?\b|\bto$|^(wind )?to\b")
# A possible speed in km/h, mph or knots, but without a direction it is the code for no reading.
_NO_DATA_SPEED = 99


class _Units:
    """A column's unit: each row's own if the table has a column of them, or else one for all."""

    def __init__(
        self,
        column: str,
        unit_column: str | None,
        units: tuple[Unit, ...],
        chosen: int,
        progress: Progress,
        documented: Unit | None = None,
    ) -> None:
        self.column, self._units = unit_column, units
        self._seen: dict[object, Unit] = {}
        named = unit_in(without_height(column) if units is SPEED_UNITS else column, units)
        named, source = (documented, "the service") if documented else (named, "its name")
        # The first unit is also the default, so it yields to the name; another was really chosen.
        self._unit = named if named and not chosen else units[chosen]
        if named and named.si != units[chosen].si and (chosen or not documented):
            why = (
                f"as you chose, although {source} says {named.label}"
                if chosen
                else "as its name says"
            )
            progress.warn(f"'{column}' is read as {self._unit.label}, {why}.")
        self.is_assumed = not (named or chosen or unit_column)
        self.label = f"unit from '{unit_column}'" if unit_column else self._unit.label

    def __call__(self, cells: Cells) -> Unit:
        cell = cells[self.column] if self.column else None
        if cell not in self._seen:
            unit = unit_named(text_of(cell), self._units) if text_of(cell) else self._unit
            if unit is None:
                known = ", ".join(each.label for each in self._units)
                raise InputError(
                    f"The unit '{cell}' in '{self.column}' is unknown. Use one of {known}."
                )
            self._seen[cell] = unit
        return self._seen[cell]


class WindReader:
    """Reads a row's wind from a `pair` of columns: speed and direction, or u and v.

    `documented` are the units of speed and direction where a service's layout settles them. Such a
    layout may have no direction, whose name is then empty.
    """

    def __init__(
        self,
        pair: tuple[str, str],
        are_components: bool,
        names: Sequence[str],
        fields: StationFields,
        progress: Progress,
        documented: tuple[Unit, Unit] | None = None,
    ) -> None:
        first, second = pair
        self.speed, self.direction = pair
        if re.search(r"\b(bft|beaufort)\b", words(first)):
            raise InputError(
                f"'{first}' is on the Beaufort scale. Give speeds, such as m/s or knots."
            )
        self._are_components = are_components
        unit, angle = documented or (None, unit_in(second, ANGLE_UNITS))
        unit_column = None if documented else find_column("speed unit", None, names)
        self._unit = _Units(first, unit_column, SPEED_UNITS, fields.speed_unit, progress, unit)
        self.sources = first, second, unit_column  # all the columns that it reads
        is_chosen = DirectionUnit.DEGREES <= fields.direction_unit <= DirectionUnit.RADIANS
        self._angle = (
            ANGLE_UNITS[fields.direction_unit - 1] if is_chosen else angle or ANGLE_UNITS[0]
        )
        self._compass = Compass(names, fields.direction_unit)
        self._check_sign = SignCheck(second)
        self.units = UnitDoubts(
            self._unit.is_assumed,
            not (is_chosen or angle or are_components),
            not (fields.direction_unit or are_components),
        )
        self._towards = fields.towards or bool(_TOWARDS.search(without_units(second)))
        self.described = (
            f"u '{first}', v '{second}' ({self._unit.label})"
            if are_components
            else f"speed '{first}' ({self._unit.label}), "
            + (f"direction '{second}'" if second else "no direction")
            + (f" ({self._angle.label})" if self._angle.si != 1 else "")
            + (" (where the wind goes)" if self._towards else "")
        )

    def __call__(self, cells: Cells) -> tuple[float, float]:
        """Return m/s and the degrees that the wind comes from; either may be NaN or invalid."""
        first, second, unit = cells[self.speed], cells.get(self.direction), self._unit(cells)
        speed = speed_of(first, unit)
        if self._are_components:
            return _polar(speed, speed_of(second, unit))
        if is_calm(second) and not speed > 0.5:
            return 0.0, math.nan
        direction = direction_of(second, self._angle, self._compass)
        if 0 <= direction <= 360:
            direction = self._coming_from(direction)
        elif number(first) == _NO_DATA_SPEED and unit.si > 0.1 and self.direction:
            speed = math.inf
        else:
            self._check_sign(direction)
        return speed, direction

    def in_block(self, block: Block) -> tuple[np.ndarray, np.ndarray]:
        """Return the same for each row of a block."""
        import numpy as np  # QGIS loads this module at its start.

        def speeds_in(name: str) -> np.ndarray:
            read = block.each(lambda c: speed_of(c[name], self._unit(c)), name, self._unit.column)
            return read.array()

        def plain_direction(cells: Cells) -> float:
            direction = direction_of(cells.get(self.direction), self._angle, self._compass)
            return self._coming_from(direction) if 0 <= direction <= 360 else math.nan

        speeds = speeds_in(self.speed)
        if self._are_components:
            winds = list(map(_polar, speeds.tolist(), speeds_in(self.direction).tolist()))
            speeds, directions = np.reshape(winds, (-1, 2)).T
            return speeds, directions
        directions = block.each(plain_direction, self.direction).array()
        # Only without a plain direction does one cell bear on the other.
        odd = np.isnan(directions)
        if odd.any():
            pairs = block.only(odd).each(self, self.speed, self.direction, self._unit.column)
            speeds[odd], directions[odd] = pairs.array().T
        return speeds, directions

    def _coming_from(self, direction: float) -> float:
        return (direction + 180 * self._towards) % 360


def _polar(u: float, v: float) -> tuple[float, float]:
    return math.hypot(u, v), math.degrees(math.atan2(-u, -v)) % 360


class LengthReader:
    """Reads the column of heights or of radii, if there is one."""

    def __init__(
        self, quantity: str, chosen: str | None, unit: int, names: Sequence[str], progress: Progress
    ) -> None:
        self.column = find_column(quantity, chosen, names)
        unit_column = find_column(f"{quantity} unit", None, names)
        self._unit = _Units(self.column or "", unit_column, LENGTH_UNITS, unit, progress)
        self.sources = self.column, unit_column  # all the columns that it reads
        self.described = f"{quantity} '{self.column}' ({self._unit.label})"

    def __call__(self, cells: Cells) -> float:
        """Return the row's length in metres; NaN for an empty or unreadable cell."""
        return length_of(cells[self.column], self._unit(cells)) if self.column else math.nan
