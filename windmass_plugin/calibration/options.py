"""What to search and how. The enumerations are stored in users' models: add only at the end."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple


class Optimiser(IntEnum):
    GENETIC = 0
    DIFFERENTIAL_EVOLUTION = 1


class Selection(IntEnum):
    PROPORTIONAL = 0
    STOCHASTIC_UNIVERSAL = 1
    TOURNAMENT = 2
    PROBABILISTIC_TOURNAMENT = 3


class Crossover(IntEnum):
    ONE_POINT = 0
    UNIFORM = 1


class Mutation(IntEnum):
    CONSTANT = 0
    UNIFORM = 1
    GAUSSIAN = 2
    REPLACE = 3


class Unknown(NamedTuple):
    """A setting to search, as a share from 0 to 1 of its range."""

    setting: str
    symbol: str
    lowest: float
    highest: float
    is_logarithmic: bool = False

    def value(self, share: float) -> float:
        if self.is_logarithmic:
            return float(self.lowest * (self.highest / self.lowest) ** share)
        return round(float(self.lowest + (self.highest - self.lowest) * share), 4)

    def share(self, value: float) -> float:
        if self.is_logarithmic:
            return math.log(value / self.lowest) / math.log(self.highest / self.lowest)
        return (value - self.lowest) / (self.highest - self.lowest)


UNKNOWNS = (
    Unknown("alpha", "α", 0.01, 10.0, is_logarithmic=True),
    Unknown("epsilon", "ε", 0.0, 1.0),
    Unknown("gamma", "γ", 0.15, 0.5),
    Unknown("gamma_prime", "γ′", 0.15, 0.5),
    Unknown("roughness", "roughness", 0.0002, 1.0, is_logarithmic=True),
)


@dataclass(frozen=True)
class Search:
    unknowns: tuple[Unknown, ...] = UNKNOWNS[:4]
    optimiser: Optimiser = Optimiser.DIFFERENTIAL_EVOLUTION
    selection: Selection = Selection.TOURNAMENT
    crossover: Crossover = Crossover.UNIFORM
    mutation: Mutation = Mutation.GAUSSIAN
    population: int = 100
    generations: int = 150
    seed: int = 1
