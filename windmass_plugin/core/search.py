"""The options of a calibration's search. Users' models store the enums: add only at the end."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, NamedTuple

from .choices import choice
from .errors import InputError
from .settings import LIMITS


class Optimiser(IntEnum):
    """The algorithm that searches for the best settings."""

    GENETIC = 0
    DIFFERENTIAL_EVOLUTION = 1


class Selection(IntEnum):
    """How the genetic algorithm picks parents."""

    PROPORTIONAL = 0
    STOCHASTIC_UNIVERSAL = 1
    TOURNAMENT = 2
    PROBABILISTIC_TOURNAMENT = 3


class Crossover(IntEnum):
    """How the genetic algorithm combines two parents."""

    ONE_POINT = 0
    UNIFORM = 1


class Mutation(IntEnum):
    """How the genetic algorithm changes a gene at random."""

    CONSTANT = 0
    UNIFORM = 1
    GAUSSIAN = 2
    REPLACE = 3


class SearchedSetting(NamedTuple):
    """A setting to calibrate, and the range in which it is searched."""

    setting: str
    symbol: str
    lowest: float
    highest: float
    is_logarithmic: bool = False

    def value(self, share: float) -> float:
        """Return the setting's value at a share from 0 to 1 of its range."""
        if self.is_logarithmic:
            return float(self.lowest * (self.highest / self.lowest) ** share)
        return round(float(self.lowest + (self.highest - self.lowest) * share), 4)

    def share(self, value: float) -> float:
        """Return where a value lies in the range, from 0 to 1."""
        if self.is_logarithmic:
            return math.log(value / self.lowest) / math.log(self.highest / self.lowest)
        return (value - self.lowest) / (self.highest - self.lowest)


SEARCHABLE = (
    SearchedSetting("alpha", "α", 0.01, 10.0, is_logarithmic=True),
    SearchedSetting("epsilon", "ε", 0.0, 1.0),
    SearchedSetting("gamma", "γ", 0.15, 0.5),
    SearchedSetting("gamma_prime", "γ′", 0.15, 0.5),
    SearchedSetting("roughness", "roughness", 0.0002, 1.0, is_logarithmic=True),
)
USUALLY_SEARCHED = tuple(unknown.setting for unknown in SEARCHABLE[:4])
USUAL_STEPS = 12
# The least and the most that each count may be.
COUNT_LIMITS = {"population": (8, 2000), "generations": (1, 5000), "seed": (0, 2**31 - 1)}


@dataclass(frozen=True)
class Search:
    """The settings that a calibration searches, and its optimiser's options."""

    unknowns: tuple[SearchedSetting, ...] = SEARCHABLE[:4]
    optimiser: Optimiser = Optimiser.DIFFERENTIAL_EVOLUTION
    selection: Selection = Selection.TOURNAMENT
    crossover: Crossover = Crossover.UNIFORM
    mutation: Mutation = Mutation.GAUSSIAN
    population: int = 100
    generations: int = 150
    seed: int = 1

    @classmethod
    def of(
        cls, search: Sequence[str] | Mapping[str, tuple[float, float]], **options: Any
    ) -> Search:
        """Return a checked search, from the settings' names or ranges and the other fields."""
        known = {unknown.setting: unknown for unknown in SEARCHABLE}
        names = [search] if isinstance(search, str) else list(search)
        for name, allowed in (
            *((n, known) for n in names),
            *((n, list(vars(cls()))[1:]) for n in options),
        ):
            if name not in allowed:
                raise InputError(f"The search knows no '{name}'. Choose from {', '.join(allowed)}.")
        for name, (low, high) in search.items() if isinstance(search, Mapping) else ():
            if not LIMITS[name][1] <= low < high <= LIMITS[name][2]:
                fix = "ALPHA_MIN or ALPHA_MAX" if name == "alpha" else "its range"
                raise InputError(
                    f"{known[name].symbol} cannot run from {low:g} to {high:g}. Correct {fix}."
                )
            known[name] = known[name]._replace(lowest=low, highest=high)
        for name, value in options.items():
            if name not in COUNT_LIMITS:
                options[name] = choice(type(getattr(cls, name)), value)
            elif not COUNT_LIMITS[name][0] <= value <= COUNT_LIMITS[name][1]:
                raise InputError(
                    "The {} is {}. Give one from {} to {}.".format(name, value, *COUNT_LIMITS[name])
                )
        return cls(tuple(known[name] for name in known if name in names), **options)
