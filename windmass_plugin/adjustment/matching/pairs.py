"""Complex winds as real numbers, u and v alternating along the last axis, for linear algebra."""

from __future__ import annotations

import numpy as np


def as_pairs(winds: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(winds, dtype=complex).view(float)


def as_complex(pairs: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(pairs, dtype=float).view(complex)
