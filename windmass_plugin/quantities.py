"""The mapped quantities, as files and layers name them."""

from __future__ import annotations

from typing import NamedTuple

VERSION = "0.1.0"
# Of the bands, fields and metadata of the GeoTIFF and point outputs.
OUTPUT_FORMAT = 1
HEIGHT_KEY = "HEIGHT_M"


class Quantity(NamedTuple):
    title: str
    unit: str

    def named(self, height: float) -> str:
        return f"{self.title} {height:g} m"


VECTORS = Quantity("Wind vectors", "")
SPEED = Quantity("Wind speed", "m/s")
DIRECTION = Quantity("Wind direction", "degrees")
POWER = Quantity("Power density", "W/m2")
CLASS = Quantity("Wind class", "")
