"""What a scan of a file's headers finds, whatever its format."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from enum import Enum
from pathlib import Path
from typing import Any, Callable, NamedTuple

import numpy as np

from .grids import ModelGrid

HOUR_S, DAY_S = 3600, 86_400
# Lower winds say little about a site, and higher ones have left the ground's influence.
LOWEST_M, HIGHEST_M = 4.5, 500.5


class Quantity(Enum):
    """The halves of a wind. The values are their names in messages."""

    U = "u component"
    V = "v component"
    SPEED = "speed"
    DIRECTION = "direction"


class North(Enum):
    """What the v component points to, and how that is known."""

    TRUE = 0
    GRID = 1
    PRESUMED_TRUE = 2
    PRESUMED_GRID = 3


class Window(NamedTuple):
    """Some rows and columns of a file's grid, in the order in which they are wanted."""

    rows: np.ndarray
    columns: np.ndarray


@dataclass(frozen=True, eq=False)
class Field:
    """One half of the wind at one height, over the steps of one file. Its values are unread."""

    quantity: Quantity
    height: float
    grid: ModelGrid
    times: np.ndarray  # (steps,) seconds since 1970 at which the values hold
    leads: np.ndarray  # (steps,) seconds since the model's run began; 0 if not stated
    address: Any  # where the format's reader finds the values
    north: North = North.TRUE
    member: int = 0  # of an ensemble; the control is the lowest
    mean_over_s: int | None = None  # 0 for a moment's values; None if the file does not say
    is_reanalysis: bool = False


# Given ascending steps of a field, yields slices of those with their (steps, rows, columns)
# values: m/s or degrees, and NaN for none.
ValueReader = Callable[[Field, np.ndarray, Window], Iterator[tuple[slice, np.ndarray]]]


@dataclass(frozen=True)
class GriddedFile:
    """A NetCDF or GRIB file on disk, and its name in messages."""

    path: Path
    name: str

    @property
    def unreadable(self) -> str:
        """The message for a file that is damaged."""
        return f"'{self.name}' cannot be read: it is damaged or was cut off. Download it again."


@dataclass(eq=False)
class Contents:
    """The winds that one file holds."""

    file: GriddedFile
    open_values: Callable[[GriddedFile], AbstractContextManager[ValueReader]]
    list_variables: Callable[[GriddedFile], list[str]]
    fields: list[Field] = field(default_factory=list)
    # Why winds were passed over. These become the error if no file has any others.
    refusals: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def long_means_refusal(name: str) -> str:
    """Return the message for a file of daily or monthly means."""
    return (
        f"'{name}' holds daily or monthly means. Averaging smooths the strong winds away, so "
        "they have far too little power. Download the hourly values."
    )
