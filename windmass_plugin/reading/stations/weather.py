"""The cloud, radiation and temperatures that a table holds beside its wind."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from functools import partial
from typing import Callable

import numpy as np

from .blocks import Block
from .columns import height_in, without_height
from .units import words
from .values import number, text_of

# What a record keeps of them: the share of cloud, the global radiation in W/m², how many K warmer
# the upper of two thermometers is, and the lower and the upper one's height in m.
WEATHER = ("cloud", "radiation", "rise", "lower", "upper")

_CLOUD = re.compile(r"\b(clouds?|cloudcover|cloudiness|tcc|oktas?|skyc|bew(ö|oe)lkung)\b")
_NOT_CLOUD = re.compile(r"\b(base|height|ceiling|type|low|mid|high|top|[2-4])\b")
_SUN = re.compile(r"\b(ghi|solar|radiation|irradiance|shortwave|swdown|srad|slr|globalstrahlung)\b")
_NOT_SUN = re.compile(
    r"\b(direct|diffuse|dni|dhi|net|long\w*|up\w*|uv|tilted|clear\w*|zenith|azimuth"
    r"|elevation|angle|time|[km]?j|k ?wh?|wh|ly|tot)\b"
)
_TEMPERATURE = re.compile(
    r"^(air )?(t|ta|tair|tmp[cf]?|tc|temp|temperature?)( air)?"
    r"( (at|avg|mean|deg\w*|[cfk]|celsius|fahrenheit|kelvin))*$"
)
_OTHER_STATISTIC = re.compile(r"\b(st ?d\w*|sd|max\w*|min\w*|flag|qc|quality)\b")
_CLOUD_SCALES = {r"%|percent|pct": 100, r"okta|eighth": 8, r"tenth": 10}
_SKY = {
    "clr": 0.0,
    "skc": 0.0,
    "nsc": 0.0,
    "few": 0.2,
    "sct": 0.45,
    "bkn": 0.75,
    "ovc": 1.0,
    "vv": 1.0,
}
_LEAST_HEIGHT_RATIO = 2
# Air differs by no more between two heights of a mast.
_GREATEST_RISE_K = 15.0


class WeatherReader:
    """Finds the columns by their names. Those that it cannot be sure of are left alone."""

    def __init__(self, names: Sequence[str]) -> None:
        spelt = {name: words(without_height(name)) for name in names}
        spelt = {name: text for name, text in spelt.items() if not _OTHER_STATISTIC.search(text)}
        self._cloud, self._sun = (
            next(
                (n for n, text in spelt.items() if wanted.search(text) and not other.search(text)),
                None,
            )
            for wanted, other in ((_CLOUD, _NOT_CLOUD), (_SUN, _NOT_SUN))
        )
        scales = (
            full
            for unit, full in _CLOUD_SCALES.items()
            if re.search(unit, (self._cloud or "").lower())
        )
        self._overcast = next(scales, 1)
        by_height = {
            height_in(name) or 0.0: name
            for name in reversed(spelt)
            if _TEMPERATURE.match(spelt[name])
        }
        heights = sorted(height for height in by_height if height) or list(by_height)
        is_pair = len(heights) > 1 and heights[-1] >= _LEAST_HEIGHT_RATIO * heights[0]
        self._heights = [heights[0], heights[-1]] if is_pair else heights[:1]
        self._thermometers = [by_height[height] for height in self._heights]
        self.columns = [name for name in (self._cloud, self._sun, *self._thermometers) if name]
        # Each one's column and reader, under a name that this class knows again.
        self.fields: dict[str, tuple[str, Callable[[object], float]]] = {}
        if self._cloud:
            self.fields["cloud"] = self._cloud, self._cloud_of
        if self._sun:
            self.fields["solar_wm2"] = self._sun, lambda cell: _within(number(cell), -50, 1500)
        for name, height in zip(self._thermometers, self._heights):
            is_fahrenheit = bool(re.search(r"\b(f|degf|tmpf|fahrenheit)\b", words(name)))
            self.fields[_temperature_field(height)] = name, partial(_celsius, is_fahrenheit)

    def values(self, block: Block) -> dict[str, np.ndarray]:
        """Return the `fields` of each row, with NaN for no value."""
        return {field: self._read(block, field) for field in self.fields}

    def __call__(self, block: Block) -> np.ndarray:
        """Return the (rows, `WEATHER`), with NaN for what they lack. Cloud may need its scale."""
        weather = np.full((len(block), len(WEATHER)), np.nan, np.float32)
        for k, field in enumerate(("cloud", "solar_wm2")):
            if field in self.fields:
                weather[:, k] = self._read(block, field)
        if len(self._heights) == 2:
            below, above = (self._read(block, _temperature_field(h)) for h in self._heights)
            weather[:, 2] = np.where(abs(above - below) <= _GREATEST_RISE_K, above - below, np.nan)
            weather[:, 3:] = self._heights
        return weather

    def _read(self, block: Block, field: str) -> np.ndarray:
        column, read = self.fields[field]
        return block[column].map(read).array()

    def _cloud_of(self, cell: object) -> float:
        value = _within(number(cell), 0, 100 if self._overcast == 1 else 1.2 * self._overcast)
        if math.isnan(value):
            return _SKY.get(text_of(cell).lower()[:3], math.nan)
        return value if self._overcast == 1 else min(value / self._overcast, 1.0)


def overcast_value(most: float) -> float:
    """Return what means a covered sky on a scale of shares, oktas, tenths or per cent."""
    # Nine oktas is the code for a sky that fog hides.
    return 1 if most <= 1 else 8 if most <= 9 else 10 if most <= 10 else 100


def _temperature_field(height: float) -> str:
    return f"temp_{height:g}m_c" if height else "temp_c"


def _celsius(is_fahrenheit: bool, cell: object) -> float:
    value = number(cell)
    if is_fahrenheit:
        value = (value - 32) / 1.8
    return _within(value - 273.15 if value > 150 else value, -80, 60)


def _within(value: float, lowest: float, highest: float) -> float:
    return value if lowest <= value <= highest else math.nan
