"""Linear algebra on winds."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.linalg import blas
from scipy.sparse.linalg import SuperLU, splu


def product(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """a @ b for matrices. Linux builds of QGIS link GSL, whose naive CBLAS serves numpy's `@`."""
    if not (a.size and b.size):
        return np.zeros((len(a), b.shape[1]), dtype=np.result_type(a, b))
    gemm = blas.get_blas_funcs("gemm", [a, b])
    (a, turn_a), (b, turn_b) = ((m, 1) if m.flags.f_contiguous else (m.T, 0) for m in (a, b))
    return gemm(1, b, a, trans_a=turn_b, trans_b=turn_a).T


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
