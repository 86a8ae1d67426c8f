"""GMRES, stopped on the remaining divergence.

scipy's cannot weight its norm, and before 1.12 cannot run on two threads at once.
"""

from __future__ import annotations

import math
from typing import Callable

import numpy as np

from ....core.errors import SolverError
from ....core.progress import Progress

_MOST_ITERATIONS = 800
# On steep ground early restarts stall, so as many vectors are kept as fit, in single precision.
_KEPT_BYTES, _KEPT = 500e6, (50, 400)
_SINGLE_PRECISION_GAIN = 3e-5
# The solve has stalled if this many iterations do not halve the residual.
_PATIENCE = 120
_FAILED = (
    "The meshless solver did not converge. Bring α closer to 1, return STENCIL and SHAPE to their "
    "defaults, or choose the hexahedral solver."
)

LinearMap = Callable[[np.ndarray], np.ndarray]


def solve(
    multiply: LinearMap,
    precondition: LinearMap,
    rhs: np.ndarray,
    x: np.ndarray,
    scale: np.ndarray,
    target: float,
    progress: Progress,
) -> tuple[int, float]:
    """Improve `x` in place until |scale (rhs - A x)| <= target; return iterations and that norm."""
    kept, iterations = int(np.clip(_KEPT_BYTES / (4 * x.size), *_KEPT)), 0
    residual = scale * (rhs - multiply(x))
    first = left = _length(residual)
    while left > target:
        if iterations >= _MOST_ITERATIONS or not math.isfinite(left):
            raise SolverError(_FAILED)
        basis = [(residual / left).astype(np.float32)]
        hessenberg, null = np.zeros((kept + 1, kept)), np.ones(kept + 1)
        for k in range(kept):
            image = (scale * multiply(precondition(basis[k] / scale))).astype(np.float32)
            for j, vector in enumerate(basis):
                hessenberg[j, k] = overlap = np.einsum("nk,nk->n", image, vector).sum(dtype=float)
                image -= np.float32(overlap) * vector
            hessenberg[k + 1, k] = size = max(_length(image), 1e-30)
            # The left null vector's length gives the least residual, without solving for it.
            null[k + 1] = -(null[: k + 1] @ hessenberg[: k + 1, k]) / size
            expected = left / np.linalg.norm(null[: k + 2])
            progress.advance(math.log(first / expected) / math.log(first / target))
            if (
                k >= _PATIENCE
                and expected > np.linalg.norm(null[: k + 2 - _PATIENCE]) ** -1 * left / 2
            ):
                raise SolverError(_FAILED)
            if expected <= max(0.9 * target, _SINGLE_PRECISION_GAIN * left):
                break
            basis.append(image / np.float32(size))
        weights = np.linalg.lstsq(
            hessenberg[: k + 2, : k + 1], left * np.eye(k + 2)[0], rcond=None
        )[0]
        x += precondition(
            sum(weight * vector.astype(float) for weight, vector in zip(weights, basis)) / scale
        )
        residual = scale * (rhs - multiply(x))
        left, iterations = _length(residual), iterations + k + 1
    return iterations, left


def _length(values: np.ndarray) -> float:
    return math.sqrt(np.einsum("nk,nk->n", values, values).sum(dtype=float))
