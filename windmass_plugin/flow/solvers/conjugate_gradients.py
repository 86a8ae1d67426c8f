"""Preconditioned conjugate gradients, stopped on the remaining divergence."""

from __future__ import annotations

import math
from typing import Callable

import numpy as np

from ...core.errors import SolverError
from ...core.progress import Progress

MAX_ITERATIONS = 400
_BLOCK_VALUES = 80_000

LinearMap = Callable[[np.ndarray, Progress], np.ndarray]


def solve(
    multiply: LinearMap,
    precondition: LinearMap,
    rhs: np.ndarray,
    x: np.ndarray,
    norm: Callable[[np.ndarray], float],
    target: float,
    progress: Progress,
    most: int | None = None,
) -> tuple[int, float]:
    """Improve a contiguous `x` until norm(rhs - A x) <= target; return iterations and that norm.

    scipy's `cg` can stop only on the 2-norm, which the thin layers hardly enter. The
    Polak-Ribière form of β tolerates a preconditioner that rounds to float32, or is not symmetric.
    """
    residual = rhs - multiply(x, progress) if x.any() else rhs.astype(x.dtype)
    first = left = norm(residual)
    direction, image, curvature = np.zeros_like(x), np.zeros_like(x), 1.0
    most = most or MAX_ITERATIONS
    for iteration in range(most + 1):
        if left <= target:
            return iteration, left
        if not math.isfinite(left) or iteration == most:
            break
        progress.advance(math.log(first / left) / math.log(first / target))
        smoothed = precondition(residual, progress).astype(x.dtype, copy=False)
        if iteration:
            direction *= -_dot(smoothed, image) / curvature
        direction += smoothed
        image = multiply(direction, progress)
        curvature = _dot(direction, image)
        step = _dot(direction, residual) / curvature
        for part in progress.blocks(x.size, _BLOCK_VALUES):
            x.reshape(-1)[part] += step * direction.reshape(-1)[part]
            residual.reshape(-1)[part] -= step * image.reshape(-1)[part]
        left = norm(residual)
    raise SolverError(
        f"The solver did not converge: after {iteration} iterations the divergence is {left:.1e} "
        f"per second, and must be under {target:.1e}. Bring α closer to 1, use larger cells, or "
        "look for spikes in the DEM."
    )


def _dot(a: np.ndarray, b: np.ndarray) -> float:
    # Not BLAS: its threads keep spinning afterwards, on the cores that ours need.
    return float(np.einsum("...n,...n->...", a, b).sum(dtype=np.float64))
