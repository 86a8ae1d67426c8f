"""The model's settings. Only the standard library is imported, so QGIS starts no slower."""

from __future__ import annotations

import dataclasses
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, IntEnum
from numbers import Real
from typing import Any

from .choices import (
    Boundary,
    DemUnit,
    Density,
    Indicator,
    LandCover,
    Marking,
    Method,
    North,
    Profile,
    Stability,
    choice,
    choice_label,
)
from .errors import InputError

FOOT_M = 0.3048
MAX_LEVELS = 50
DEFAULT_MEMORY_GB = 4.0
_LEAST_STENCIL = 9
COUNTS = ("layers", "horizontal_smoothing", "vertical_smoothing", "stencil", "refinements")

# Setting: (its name in a message, lowest, highest, unit).
LIMITS: dict[str, tuple[str, float, float, str]] = {
    "resolution": ("The cell size", 0.1, 50_000, " m"),
    "layers": ("The number of layers", 4, 200, ""),
    "lid_height": ("The lid's height", 10, 50_000, " m"),
    "roughness": ("The roughness length", 1e-6, 5, " m"),
    "shear": ("The shear exponent", 0, 1, ""),
    "displacement": ("The displacement height", 0, 60, " m"),
    "distance_exponent": ("The distance exponent", 0.1, 10, ""),
    "radius": ("The radius of influence", 1, 1e7, " m"),
    "epsilon": ("The weight of distance against altitude, ε,", 0, 1, ""),
    "horizontal_smoothing": ("The number of horizontal smoothing passes", 0, 1000, ""),
    "vertical_smoothing": ("The number of vertical smoothing passes", 0, 50, ""),
    "gamma": ("The boundary layer's thickness factor, γ,", 0.05, 1, ""),
    "gamma_prime": ("The mixing height factor, γ′,", 0.05, 1, ""),
    "top_speed": ("The top wind's speed", 0, 120, " m/s"),
    "top_direction": ("The top wind's direction", 0, 360, "°"),
    "top_height": ("The top wind's height", 10, 50_000, " m"),
    "margin": ("The margin", 0, 500_000, " m"),
    "alpha": ("The flow over hills, α,", 1e-3, 1e3, ""),
    "stencil": ("The stencil's size", 0, 60, ""),
    "shape": ("The shape parameter", 0.5, 10, ""),
    "mesh_tolerance": ("The mesh's height tolerance", 0.01, 1000, " m"),
    "refinements": ("The number of refinements", 0, 20, ""),
    "refine_share": ("The share of the largest indicator", 0, 1, ""),
    "obstacle_height": ("The obstacles' altitude", -500, 9000, " m"),
    "weibull_k": ("Weibull k", 1, 10, ""),
    "vector_spacing": ("The spacing of the vectors", 0.1, 1e7, " m"),
}


@dataclass(frozen=True)
class Settings:
    """Everything about a run but its input files. Lengths are in metres; None picks a value."""

    levels: tuple[float, ...] = (10.0, 50.0, 100.0)
    resolution: float | None = None
    north: North = North.TRUE
    profile: Profile = Profile.BY_THE_HOUR
    roughness: float = 0.03
    shear: float = 1 / 7
    alpha: float | None = None
    match_stations: bool = True
    terrain_effects: bool = True
    solver: Method = Method.HEXAHEDRAL
    layers: int = 20
    lid_height: float | None = None
    open_boundaries: tuple[Boundary, ...] = (
        Boundary.WEST,
        Boundary.EAST,
        Boundary.SOUTH,
        Boundary.NORTH,
    )
    density: Density = Density.LINEAR
    weibull_k: float | None = None
    vector_spacing: float | None = None
    distance_exponent: float = 2.0
    radius: float | None = None
    epsilon: float = 1.0
    horizontal_smoothing: int = 0
    vertical_smoothing: int = 0
    w_from_continuity: bool = False
    displacement: float = 0.0
    land_cover_table: LandCover = LandCover.WORLD_COVER
    stability: Stability = Stability.D
    gamma: float = 0.3
    gamma_prime: float = 0.4
    top_speed: float | None = None
    top_direction: float | None = None
    top_height: float = 1000.0
    dem_unit: DemUnit = DemUnit.FROM_FILE
    sea_level: bool = False
    margin: float | None = None
    stencil: int = 13
    shape: float = 4.0
    mesh_tolerance: float | None = None
    refinements: int | None = None
    refine_share: float | None = None
    indicator: Indicator = Indicator.RESIDUAL
    marking: Marking = Marking.LARGEST
    obstacle_height: float | None = None
    time: str | None = None  # of one moment, in UTC unless it has an offset

    def __post_init__(self) -> None:
        for name, (label, lowest, highest, unit) in LIMITS.items():
            value = getattr(self, name)
            if value is not None and not lowest <= value <= highest:
                raise InputError(
                    f"{label} is {value:g}{unit}. Give one from {lowest:g} to {highest:g}{unit}."
                )
        tidy: dict[str, Any] = {
            field.name: choice(type(field.default), getattr(self, field.name))
            for field in dataclasses.fields(self)
            if isinstance(field.default, IntEnum)
        }
        levels: Any = [self.levels] if isinstance(self.levels, Real) else self.levels
        tidy["levels"] = (
            parse_levels(levels) if isinstance(levels, str) else _ascending_levels(levels)
        )
        tidy |= {
            name: int(getattr(self, name)) for name in COUNTS if getattr(self, name) is not None
        }
        if 0 < self.stencil < _LEAST_STENCIL:
            raise InputError(
                f"A stencil of {self.stencil:g} nodes is too small. Give {_LEAST_STENCIL} or more, "
                "or 0 for the global form."
            )
        if (self.top_speed is None) != (self.top_direction is None):
            raise InputError("The top wind is only half given. Give its speed and its direction.")
        sides = self.open_boundaries
        named = re.findall(r"\w+", sides) if isinstance(sides, str) else sides
        tidy["open_boundaries"] = tuple(sorted({choice(Boundary, side) for side in named}))
        tidy["time"] = None if self.time is None else str(self.time)
        if not tidy["open_boundaries"]:
            raise InputError("Every boundary is closed, so no wind can blow through. Open some.")
        for name, value in tidy.items():
            object.__setattr__(self, name, value)

    @property
    def has_effects(self) -> bool:
        """Whether the terrain effects apply: they need a 3-D solver and an automatic α."""
        return self.terrain_effects and self.alpha is None and not self.solver.is_plan_view

    def for_moment(self) -> Settings:
        """Return the settings for one moment, whose air is neutral unless it has a `time`."""
        if self.profile is Profile.BY_THE_HOUR and self.time is None:
            return dataclasses.replace(self, profile=Profile.LOGARITHMIC)
        return self

    def described(self) -> dict[str, str]:
        """Return each setting as text, for the outputs' metadata."""
        return {field.name: _text(getattr(self, field.name)) for field in dataclasses.fields(self)}


def parse_levels(text: str) -> tuple[float, ...]:
    """Return ascending heights in metres from text such as "10,50,100" or "10 m; 80.5 m"."""
    if ";" in text:
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    words = [word for word in re.split(r"[,;\s]+", re.sub(r"(?<=\d)\s*m\b", "", text)) if word]
    try:
        return _ascending_levels(float(word) for word in words)
    except ValueError:
        raise InputError(
            f"The levels '{text}' cannot be read. Give heights in metres, such as 10,50,100."
        ) from None


def _ascending_levels(levels: Iterable[float]) -> tuple[float, ...]:
    heights = tuple(sorted({float(level) for level in levels}))
    if not 1 <= len(heights) <= MAX_LEVELS:
        raise InputError(
            f"There are {len(heights)} levels. Give 1 to {MAX_LEVELS} heights, such as 10,50,100."
        )
    for height in heights:
        if not 0 < height < math.inf:
            raise InputError(f"The level {height:g} m is not above ground. Give heights above 0.")
    return heights


def _text(value: object) -> str:
    if isinstance(value, tuple):
        return ",".join(_text(item) for item in value)
    if isinstance(value, Enum):
        return choice_label(value)
    if isinstance(value, float):
        return f"{value:.10g}"
    return "none" if value is None else str(value).lower()
