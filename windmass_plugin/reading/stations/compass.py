"""Compass points, whose letters depend on the language."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from functools import lru_cache

from ...core.choices import DirectionUnit
from ...core.errors import InputError
from .units import words

_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"
_DEGREES = {point: 22.5 * k for k, point in enumerate(_POINTS.split())}
_WORD = re.compile(
    "(?P<n>north|noord|nord|norte|nor)|(?P<s>south|s[üu]d|sued|zuid|sur|sul|syd)"
    "|(?P<w>west|ouest|ovest|oeste|v[äe]st)|(?P<e>east|o?ost|[öø]st|l?este?)"
)
# The Dutch zuid, the Nordic vest and øst, and the Portuguese leste.
_LETTERS = str.maketrans("zvöøl", "sweee")
# Words of a header that tell a language. O is east in the Germanic ones, and west in the Romance.
_O_IS_EAST = re.compile(
    r"richtung|geschwindigkeit|uhrzeit|richting|snelheid|riktning|retning|hastighe[td]"
)
_O_IS_WEST = re.compile(
    r"vitesse|\bvent\b|\bheure\b|direcci[oó]n|velocidad|viento|fecha|direzione|velocit[aà]\b"
    r"|dire[cç]+[aã]o|\bvento\b"
)


class Compass:
    """Reads compass points in the language of a table's column names, unless `unit` says one."""

    def __init__(
        self, names: Sequence[str] = (), unit: DirectionUnit = DirectionUnit.DETECT
    ) -> None:
        header = " ".join(map(words, names))
        is_east, is_west = bool(_O_IS_EAST.search(header)), bool(_O_IS_WEST.search(header))
        if unit in (DirectionUnit.O_IS_EAST, DirectionUnit.O_IS_WEST):
            is_east, is_west = unit is DirectionUnit.O_IS_EAST, unit is DirectionUnit.O_IS_WEST
        self._letter_o = None if is_east == is_west else "e" if is_east else "w"

    def degrees(self, text: str) -> float:
        """Return the direction of a lower-case compass point; NaN if the text is none."""
        letters = _initials(text)
        # Alone, these stand for "variable" or "light" in English tables.
        if text in ("v", "l", "z") and self._letter_o is None:
            return math.nan
        if "o" in letters and letters.replace("o", "e") in _DEGREES:
            if self._letter_o is None:
                raise InputError(
                    f"In the direction '{text.upper()}', O could be east, as in German, or west, "
                    "as in French and Spanish. Set DIRECTION_UNIT."
                )
            letters = letters.replace("o", self._letter_o)
        return _DEGREES.get(letters, math.nan)


@lru_cache(maxsize=1024)
def _initials(text: str) -> str:
    text = re.sub(r"erly|(?<=st)en\b|(?<=d)en\b", "", text)
    text = _WORD.sub(lambda word: str(word.lastgroup), text)
    return re.sub("[ .-]", "", text).translate(_LETTERS)
