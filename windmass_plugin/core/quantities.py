"""The mapped quantities, as files and layers name them."""

from __future__ import annotations

from typing import NamedTuple

VERSION = "0.2.0"
# The version of the bands, fields and metadata in the GeoTIFF and point outputs.
OUTPUT_FORMAT = 1
HEIGHT_KEY, MONTH_KEY = "HEIGHT_M", "MONTH"
# A wind climate has this many sectors of direction, and these classes of speed.
SECTORS = 12
SPEED_CLASSES, CLASS_WIDTH_MS = 64, 0.5
# The Battelle atlas calls this class and those above it suitable for wind power.
USUAL_CHANCE_CLASS = 3
# A candidate site is no steeper than so many degrees, and has at least so many km².
USUAL_SITE_SLOPE, USUAL_SITE_KM2 = 15.0, 0.1
FARTHEST_KEEP_AWAY_M = 100_000.0
SITE_FIELDS = ("rank", "area_km2", "speed_ms", "power_wm2", "class", "uncertainty_ms")
# The metadata item that says in words which rules the sites meet, or why there are none.
SITE_RULES_KEY = "WINDMASS_SITE_RULES"
USUAL_NEXT_MASTS, MOST_NEXT_MASTS = 3, 20


def as_metadata(notes: dict[str, str]) -> dict[str, str]:
    """Return `notes`, the version and the format as an output's WINDMASS_* metadata items."""
    stamped = {**notes, "version": VERSION, "format": str(OUTPUT_FORMAT)}
    return {f"WINDMASS_{name.upper()}": text for name, text in stamped.items()}


class Band(NamedTuple):
    """What a raster band stands for: a height in metres above ground, and any further detail."""

    height: float
    detail: str = ""
    month: str = ""  # as in 2013-01, for a band that holds one month


class Quantity(NamedTuple):
    """An output's title and unit."""

    title: str
    unit: str

    def named(self, band: Band) -> str:
        """Return the name of a band of this quantity, such as "Wind speed 50 m"."""
        return f"{self.title} {band.height:g} m" + (f", {band.detail}" if band.detail else "")


VECTORS = Quantity("Wind vectors", "")
SPEED = Quantity("Wind speed", "m/s")
DIRECTION = Quantity("Wind direction", "degrees")
POWER = Quantity("Power density", "W/m2")
CLASS = Quantity("Wind class", "")
CLASS_AREAS = Quantity("Wind class areas", "")
PREVAILING = Quantity("Prevailing direction", "degrees")
WEIBULL_A = Quantity("Weibull A", "m/s")
WEIBULL_K = Quantity("Weibull k", "")
UNCERTAINTY = Quantity("Uncertainty of the speed", "m/s")
CHANCE = Quantity("Chance", "")
NEXT_MASTS = Quantity("Places for the next masts", "")
SITES = Quantity("Candidate sites", "")
RESOURCE = Quantity("Wind resource", "")
ENERGY = Quantity("Gross annual energy", "MWh")
# Net energy by its name in Python: that which is exceeded with a chance of 50, 75 and 90 %.
NET_ENERGY = {
    f"p{chance}": Quantity(f"P{chance} net annual energy", "MWh") for chance in (50, 75, 90)
}
ENERGIES = (*NET_ENERGY.values(), ENERGY)
CAPACITY = Quantity("Gross capacity factor", "")
SERIES = Quantity("Wind at the points", "")
ANIMATION = Quantity("Wind animation", "")
TURBINES = Quantity("Yield of the turbines", "")
ERRORS = Quantity("Errors at the stations", "")
RIM = Quantity("Uncertain rim", "")
MESH = Quantity("Solver's mesh", "")
SAMPLES = Quantity("Wind at your points", "")
STATIONS = Quantity("Wind at the stations", "")
HILLSHADE = Quantity("Hillshade", "")
# In the order of a layer group.
RASTERS = (
    *ENERGIES,
    CAPACITY,
    CLASS,
    SPEED,
    POWER,
    UNCERTAINTY,
    CHANCE,
    DIRECTION,
    PREVAILING,
    WEIBULL_A,
    WEIBULL_K,
    RESOURCE,
)

STANDARD_DENSITY = 1.225  # kg/m³ at sea level
GROSS_ENERGY_CAUTION = (
    "Gross energy does not include wakes, or losses such as downtime, icing and cables."
)
