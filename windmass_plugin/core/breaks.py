"""The values at which a user fixes the maps' colours, to compare runs."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence

from . import quantities
from .errors import InputError
from .quantities import Quantity

Breaks = Mapping[Quantity, Sequence[float]]
NO_BREAKS: Breaks = {}

_NAMES = {
    "speed": (quantities.SPEED, quantities.RESOURCE),
    "power": (quantities.POWER,),
    "uncertainty": (quantities.UNCERTAINTY,),
    "energy": quantities.ENERGIES,
}
_MOST_BREAKS = 30


def parse_breaks(text: str, unnamed: str) -> Breaks:
    """Read text such as "speed: 4, 6, 8; power: 100, 400". Bare numbers are those of `unnamed`."""
    bare, *named = re.split(r"([^\W\d]+)\s*[:=]", text)
    lists = [(unnamed, bare)] if bare.strip() else []
    breaks: dict[Quantity, Sequence[float]] = {}
    for name, numbers in [*lists, *zip(named[::2], named[1::2])]:
        if name.lower() not in _NAMES:
            raise InputError(
                f"The colours of '{name}' cannot be fixed. In BREAKS, name one of "
                f"{', '.join(_NAMES)}."
            )
        breaks |= dict.fromkeys(_NAMES[name.lower()], _rising(numbers.strip(" ,;")))
    return breaks


def _rising(text: str) -> list[float]:
    # As in the levels, semicolons between the numbers free the comma to be a decimal mark.
    plain = re.sub(r"(?<=\d),(?=\d)", ".", text) if ";" in text else text
    try:
        values = [float(word) for word in re.split(r"[,;\s]+", plain)]
    except ValueError:
        values = []
    is_rising = all(0 <= low < high < math.inf for low, high in zip(values, values[1:]))
    if not (is_rising and 2 <= len(values) <= _MOST_BREAKS):
        raise InputError(
            f"The breaks '{text}' cannot be used. In BREAKS, give 2 to {_MOST_BREAKS} rising "
            "numbers without units, such as 4, 5, 6, 7, 8."
        )
    return values
