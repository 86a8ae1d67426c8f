"""Which colour stands for which value, in QGIS and in Google Earth alike."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from . import quantities
from .quantities import Quantity
from .wind_classes import CLASS_COLOURS, class_labels

Colour = tuple[int, int, int]

# No ramp rests on red against green. The speed's runs from blue to warm as the classes' does, so
# that shade is not taken for wind. The others darken steadily as the value rises.
_WIND = (
    *("#4a80c0", "#79aed6", "#aed8e4", "#d8eed0", "#fbf0a6"),
    *("#fbbd62", "#ec7440", "#c22e48", "#6b1a6b"),
)
_POWER = ("#fdf0b0", "#fbd070", "#f59a4a", "#d9504a", "#92246e", "#40165f")
_ENERGY = ("#f6f7b4", "#c2e28e", "#74c47e", "#2f9e86", "#1f7088", "#1d3f7a")
_COMPASS = ("#3b4f9e", "#7fc4dc", "#f7ecb0", "#d9843b", "#3b4f9e")
_RAMPS = {
    **dict.fromkeys((quantities.SPEED, quantities.WEIBULL_A, quantities.RESOURCE), _WIND),
    **dict.fromkeys((quantities.DIRECTION, quantities.PREVAILING), _COMPASS),
    **dict.fromkeys((quantities.ENERGY, *quantities.NET_ENERGY.values()), _ENERGY),
    quantities.CAPACITY: _ENERGY,
    quantities.POWER: _POWER,
    quantities.WEIBULL_K: ("#e9e2f3", "#c0b8de", "#8c86c0", "#54278f"),
    quantities.UNCERTAINTY: ("#fde8d2", "#f9b8a8", "#ee7aa0", "#b02a8a", "#56106e"),
    quantities.CHANCE: ("#b9803a", "#e3c888", "#f1eedc", "#80cdc1", "#01665e"),
}
_UNITS = {quantities.POWER: "W/m²", quantities.RESOURCE: "m/s"}
_IN_PER_CENT = (quantities.CHANCE, quantities.CAPACITY)
_POINTS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW", "N")
SAMPLES_A_SIDE = 300
_STEPS, _ARROW_LENGTHS = 9, 8
_NEARLY_ALL = 0.95
# The colours span at least this share of the highest value, so that an even map looks even.
_LEAST_SPAN = 0.1


class ColourScale(NamedTuple):
    """Rising values with their colours and legend labels. Colours blend between the values."""

    values: Sequence[float]
    colours: Sequence[Colour]
    labels: Sequence[str]


class Survey(NamedTuple):
    """A sample of a map's cells, and its lowest and highest value unless it is empty."""

    sample: np.ndarray
    ends: tuple[float, ...]

    @classmethod
    def of(cls, values: np.ndarray) -> Survey:
        """Survey a (rows, columns) map, in which NaN is no data."""
        sample = values[
            :: len(values) // SAMPLES_A_SIDE + 1, :: values.shape[1] // SAMPLES_A_SIDE + 1
        ]
        sample = sample[np.isfinite(sample)]
        return cls(sample, (np.nanmin(values), np.nanmax(values)) if sample.size else ())


class Filling(NamedTuple):
    """A wind class that fills a whole map, or else nearly all of it."""

    number: int
    is_whole: bool


def class_scale(height: float, survey: Survey) -> ColourScale:
    """Return the seven classes at `height` m. A label says if its class fills the map."""
    labels, filling = class_labels(height), filling_class(survey)
    if filling:
        share = "whole map" if filling.is_whole else "nearly all"
        labels[filling.number - 1] = labels[filling.number - 1].replace(":", f" ({share}):")
    return ColourScale(range(1, 8), CLASS_COLOURS, labels)


def filling_class(survey: Survey) -> Filling | None:
    """Return the class that fills all or nearly all of a map, if one does."""
    counts = np.bincount(survey.sample.astype(int), minlength=1)
    if not survey.ends or counts.max() < _NEARLY_ALL * len(survey.sample):
        return None
    return Filling(int(counts.argmax()), len(set(survey.ends)) == 1)


def standard_scale(quantity: Quantity) -> ColourScale | None:
    """Return the scale of a direction or a chance, which is the same on every map."""
    if quantity in (quantities.DIRECTION, quantities.PREVAILING):
        labels = [f"from {point} ({45 * k}°)" for k, point in enumerate(_POINTS)]
        return ColourScale(range(0, 361, 45), _spread(quantity, len(labels)), labels)
    if quantity is quantities.CHANCE:
        return _labelled(quantity, [0, 0.1, 0.25, 0.5, 0.75, 0.9, 1])
    return None


def fixed_scale(quantity: Quantity, breaks: Sequence[float]) -> ColourScale:
    """Return the quantity's colours at the user's `breaks`, which a map may go beyond."""
    values, colours, (first, *middle, last) = _labelled(quantity, breaks)
    first += " and under" * (breaks[0] > 0)
    return ColourScale(values, colours, [first, *middle, f"{last} and over"])


def fitted_scale(quantity: Quantity, surveys: Sequence[Survey]) -> ColourScale:
    """Return the quantity's colours over the whole range of the surveyed maps."""
    ends = [float(value) for survey in surveys for value in survey.ends] or [0.0]
    sample = np.concatenate([survey.sample for survey in surveys])
    return _labelled(quantity, fitted_breaks(sample, min(ends), max(ends)))


def arrow_limits(fastest: float) -> list[float]:
    """Return round speeds from 0 to beyond `fastest`, between which arrows have one length."""
    step = _round_step(max(fastest, 0.5) / _ARROW_LENGTHS, (1, 2, 2.5, 5, 10))
    return [round(step * k, 6) for k in range(math.floor(fastest / step) + 2)]


def fitted_breaks(sample: np.ndarray, lowest: float, highest: float) -> list[float]:
    """Return round breaks from `lowest` to `highest`, closer where the `sample` has most cells.

    Even steps would leave a plain round one peak in one colour, and steps of equal area would do
    that to the peak. So the steps are a blend of the two.
    """
    missing = max(_LEAST_SPAN * highest - (highest - lowest), 0) if highest > 1e-3 else 2
    lowest = min(lowest, max(lowest - missing / 2, 0))
    highest += missing / 2
    values = np.linspace(lowest, highest, 2001)
    by_range = np.linspace(0, 1, len(values))
    by_area = np.searchsorted(np.sort(sample), values) / len(sample) if len(sample) else by_range
    shares = 0.7 * by_range + 0.3 * by_area
    exact = np.interp(np.linspace(0, shares[-1], _STEPS + 1), shares, values)
    finest = max((highest - lowest) / 25, float(np.median(exact)) / 150)
    steps = [_round_step(max(gap / 2.5, finest)) for gap in np.gradient(exact)]
    rounded = [round(value / step) * step for value, step in zip(exact, steps)]
    first = math.floor(lowest / steps[0]) * steps[0]
    last = math.ceil(highest / steps[-1]) * steps[-1]
    inner = [value for value in rounded[1:-1] if first < value < last]
    return sorted({float(f"{value:.6g}") for value in (first, *inner, last)})


def value_text(quantity: Quantity, value: float) -> str:
    """Return a value with its unit, as a legend gives it."""
    if quantity in _IN_PER_CENT:
        return f"{100 * value:g} %"
    return f"{value:,g} {_UNITS.get(quantity, quantity.unit)}".strip()


def painted(values: np.ndarray, scale: ColourScale) -> np.ndarray:
    """Return the values' red, green, blue and alpha bytes along a last axis. NaN is clear."""
    known = np.isfinite(values)
    filled = np.where(known, values, 0)
    parts = [np.interp(filled, scale.values, part) for part in zip(*scale.colours)]
    return np.stack([*parts, 255 * known], axis=-1).round().astype(np.uint8)


def _labelled(quantity: Quantity, breaks: Sequence[float]) -> ColourScale:
    labels = [value_text(quantity, value) for value in breaks]
    return ColourScale(breaks, _spread(quantity, len(breaks)), labels)


def _round_step(least: float, digits: Sequence[float] = (1, 2, 5, 10)) -> float:
    decade = 10.0 ** math.floor(math.log10(least))
    return next(digit * decade for digit in digits if digit * decade >= least)


def _spread(quantity: Quantity, count: int) -> list[Colour]:
    ramp = [list(bytes.fromhex(name[1:])) for name in _RAMPS[quantity]]
    places = np.linspace(0, len(ramp) - 1, count)
    parts = (np.interp(places, range(len(ramp)), part).round() for part in zip(*ramp))
    return [(int(red), int(green), int(blue)) for red, green, blue in zip(*parts)]
