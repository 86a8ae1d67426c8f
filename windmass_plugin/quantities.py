"""The mapped quantities, as files and layers name them."""

from __future__ import annotations

from typing import NamedTuple

VERSION = "0.1.0"
# Of the bands, fields and metadata of the GeoTIFF and point outputs.
OUTPUT_FORMAT = 1
HEIGHT_KEY = "HEIGHT_M"


def as_metadata(notes: dict[str, str]) -> dict[str, str]:
    """The items that an output carries."""
    stamped = {**notes, "version": VERSION, "format": str(OUTPUT_FORMAT)}
    return {f"WINDMASS_{name.upper()}": text for name, text in stamped.items()}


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
CLASS_AREAS = Quantity("Wind class areas", "")
