"""What a table leaves open about its units, as far as single rows show it."""

from __future__ import annotations

from typing import NamedTuple

from ...core.errors import InputError

FEW_READINGS = 3
# A vane's correction may take a northerly wind a little below zero, and −99 is a code.
_LEAST_OFFSET = -30


class UnitDoubts(NamedTuple):
    """Which units neither the table nor the user has stated."""

    speed_is_assumed: bool
    angle_is_assumed: bool
    angle_is_unconfirmed: bool  # the user has not chosen it, whatever the column's name says


class SignCheck:
    """Refuses directions from −180° to 180°. Dropping the negative ones would halve the rose."""

    def __init__(self, column: str) -> None:
        self._column = column
        self._negative: set[int] = set()

    def __call__(self, direction: float) -> None:
        if not -180 <= direction < _LEAST_OFFSET or -100 < direction <= -99:
            return
        # Rows may be read a second time, and only the one that tips the count is refused.
        is_new = round(direction) not in self._negative
        self._negative.add(round(direction))
        if is_new and len(self._negative) == FEW_READINGS:
            raise InputError(
                f"'{self._column}' has negative directions, such as {min(self._negative)}°. If "
                "they are clockwise from north, add 360 to them. If they are mathematical angles, "
                "give u and v."
            )
