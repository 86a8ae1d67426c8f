"""Linear algebra on winds."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu


def factorised(matrix: sparse.spmatrix) -> SuperLU:
    """For a matrix with a strong diagonal and a nearly symmetric pattern."""
    options = {"SymmetricMode": True}
    return splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0.01, options=options)


def as_pairs(winds: np.ndarray) -> np.ndarray:
    """Complex winds as real numbers, u and v alternating along the last axis."""
    return np.ascontiguousarray(winds, dtype=complex).view(float)


def as_complex(pairs: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(pairs, dtype=float).view(complex)


def as_precise(values: np.ndarray, like: np.ndarray) -> np.ndarray:
    """In single precision if `like` is, and otherwise in double."""
    real = np.float32 if like.dtype in (np.float32, np.complex64) else np.float64
    return values.astype(
        np.result_type(real, np.complex64 if values.dtype.kind == "c" else real), copy=False
    )
