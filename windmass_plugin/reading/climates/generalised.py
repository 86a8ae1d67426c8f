"""WAsP's generalised wind climate (.lib): Weibull fits over flat ground of a few roughnesses."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from .text import ClimateText

# The files write 0 for water, which has this roughness length.
_WATER_M = 0.0002
_SHAPES, _GREATEST_SCALE_MS = (0.3, 20.0), 60.0


@dataclass(frozen=True, eq=False)
class GeneralisedClimate:
    """The wind climate of a region, cleaned of its terrain and roughness."""

    name: str
    position: complex | None  # longitude + i latitude, if the title has them
    roughnesses: np.ndarray  # m, ascending like the heights
    heights: np.ndarray
    frequencies: np.ndarray  # (roughnesses, sectors), each row summing to 1
    scales: np.ndarray  # (roughnesses, heights, sectors) Weibull A in m/s
    shapes: np.ndarray  # the same of k

    @classmethod
    def of(cls, text: ClimateText) -> GeneralisedClimate:
        if len(text.rows) < 4 or len(text.rows[0]) < 3 or (text.rows[0][:3] < 1).any():
            raise text.fault("it does not say how many roughnesses, heights and sectors it has")
        classes, levels, sectors = map(int, text.rows[0][:3])
        roughnesses, heights = text.rows[1][:classes], text.rows[2][:levels]
        numbers, wanted = np.concatenate(text.rows[3:]), classes * (1 + 2 * levels) * sectors
        if (len(roughnesses), len(heights), len(numbers)) != (classes, levels, wanted):
            raise text.fault(f"its table has {len(numbers):,} numbers, and should have {wanted:,}")
        roughnesses = np.where(roughnesses == 0, _WATER_M, roughnesses)
        if any((np.diff(each, prepend=0) <= 0).any() for each in (roughnesses, heights)):
            raise text.fault("its roughnesses or heights do not rise")
        table = numbers.reshape(classes, -1, sectors)
        frequencies, scales, shapes = table[:, 0], table[:, 1::2], table[:, 2::2]
        # A sector with no wind may have zeros for A and k.
        shapes = np.where((frequencies[:, None] == 0) | (scales == 0), 2.0, shapes)
        is_sound = (
            numbers.min() >= 0
            and frequencies.any(axis=1).all()
            and scales.max() < _GREATEST_SCALE_MS
        )
        if not (is_sound and _SHAPES[0] <= shapes.min() and shapes.max() <= _SHAPES[1]):
            raise text.fault("it has an impossible frequency, A or k")
        place = re.search(r"<coordinates>\s*([-+]?\d+\.?\d*)\s*,\s*([-+]?\d+\.?\d*)", text.title)
        return cls(
            text.name,
            complex(float(place[1]), float(place[2])) if place else None,
            roughnesses,
            heights,
            frequencies / frequencies.sum(axis=1, keepdims=True),
            scales,
            shapes,
        )

    def over(self, roughness: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the frequencies, A and k between the classes, or of the nearest beyond them."""
        logs = np.log(self.roughnesses)
        weights = [np.interp(np.log(roughness), logs, hat) for hat in np.eye(len(logs))]
        frequencies, scales, shapes = (
            np.einsum("r,r...->...", weights, each)
            for each in (self.frequencies, self.scales, self.shapes)
        )
        return frequencies, scales, shapes
