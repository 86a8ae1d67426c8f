"""Linear algebra on winds."""

from __future__ import annotations

import ctypes
import threading
from contextlib import ContextDecorator, suppress

import numpy as np
from scipy import sparse
from scipy.linalg import blas, cython_blas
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


class _OneBlasThread(ContextDecorator):
    """OpenBLAS's threads spin after each product, on the cores that ours need."""

    def __init__(self) -> None:
        self._lock, self._users, self._before = threading.Lock(), 0, 0

    def __enter__(self) -> None:
        with self._lock:
            self._users += 1
            if self._users == 1:
                self._before = _set_blas_threads(1)

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                _set_blas_threads(self._before)


def _set_blas_threads(count: int) -> int:
    """Returns how many there were. Any other BLAS is left as it is."""
    for prefix in ("openblas", "scipy_openblas"):
        with suppress(OSError, AttributeError):
            library = ctypes.CDLL(cython_blas.__file__)
            before = int(library[f"{prefix}_get_num_threads"]())
            library[f"{prefix}_set_num_threads"](count)
            return before
    return count


one_blas_thread = _OneBlasThread()
