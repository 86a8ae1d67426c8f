"""Montenegro's genetic algorithm (2.4.2) on the unit cube, with steady-state replacement."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ...core.search import Crossover, Mutation, Search, Selection

Objective = Callable[[np.ndarray], np.ndarray]  # (points, genes) to (points,), to be minimised

_BETTER_WINS = 0.7
# Mutations shrink with the generations, or the search could not settle in a narrow valley.
_MUTATION_SIZE, _COOLING = 0.1, 0.98
_PATIENCE = 40


def evolve(
    objective: Objective, start: np.ndarray, search: Search, rng: np.random.Generator
) -> np.ndarray:
    """The best point found, no worse than `start`. Each generation replaces the worst half."""
    population = np.vstack([start, rng.random((search.population - 1, len(start)))])
    errors, stale = objective(population), 0
    for generation in range(search.generations):
        pairs = max(search.population // 4, 1)
        parents = population[select(errors, 2 * pairs, search.selection, rng)]
        children = cross(parents[:pairs], parents[pairs:], search.crossover, rng)
        children = mutate(children, search.mutation, _MUTATION_SIZE * _COOLING**generation, rng)
        best, worst = errors.min(), np.argsort(errors)[-len(children) :]
        population[worst], errors[worst] = children, objective(children)
        stale = 0 if errors.min() < best else stale + 1
        if stale >= _PATIENCE:
            break
    return population[errors.argmin()]


def select(errors: np.ndarray, count: int, kind: Selection, rng: np.random.Generator) -> np.ndarray:
    """The indices of `count` parents, in random order. Those with small errors are favoured."""
    if kind in (Selection.TOURNAMENT, Selection.PROBABILISTIC_TOURNAMENT):
        a, b = rng.integers(len(errors), size=(2, count))
        upset = rng.random(count) > (1 if kind is Selection.TOURNAMENT else _BETTER_WINS)
        return np.where((errors[a] <= errors[b]) != upset, a, b)
    fitness = errors.max() - errors + 1e-12
    pointers = rng.random(count)
    if kind is Selection.STOCHASTIC_UNIVERSAL:
        pointers = rng.permutation((np.arange(count) + rng.random()) / count)
    return np.searchsorted(np.cumsum(fitness), pointers * fitness.sum()).clip(max=len(errors) - 1)


def cross(a: np.ndarray, b: np.ndarray, kind: Crossover, rng: np.random.Generator) -> np.ndarray:
    """Two children for each pair of (pairs, genes) parents, whose genes they share out."""
    count, genes = a.shape
    swapped = rng.random(a.shape) < 0.5
    if kind is Crossover.ONE_POINT:
        swapped = np.arange(genes) >= rng.integers(1, max(genes, 2), size=(count, 1))
    return np.vstack([np.where(swapped, b, a), np.where(swapped, a, b)])


def mutate(points: np.ndarray, kind: Mutation, size: float, rng: np.random.Generator) -> np.ndarray:
    """The points with some genes ν changed to ν ± p ν, where p is of the order of `size`.

    Genes are shifted to run from 1 to 2 for this, so that one at its lowest can still move.
    """
    signs = rng.choice([-1, 1], points.shape)
    shares = {
        Mutation.CONSTANT: signs,
        Mutation.UNIFORM: signs * rng.random(points.shape),
        Mutation.GAUSSIAN: rng.normal(0, 0.5, points.shape),
    }
    changed = rng.random(points.shape)
    if kind is not Mutation.REPLACE:
        changed = np.clip((1 + points) * (1 + size * shares[kind]) - 1, 0, 1)
    return np.where(rng.random(points.shape) < max(1 / points.shape[1], 0.3), changed, points)
