"""Matrix products by scipy's BLAS, which is made to share the cores with the engine's threads."""

from __future__ import annotations

import ctypes
import threading
from collections.abc import Callable
from contextlib import ContextDecorator, suppress
from functools import cache

import numpy as np
from scipy.linalg import blas, cython_blas

# Smaller products are over before another thread could take the interpreter's lock.
_LEAST_UNLOCKED_TERMS = 1_000_000


def product(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Return the matrix product a @ b, computed by scipy's BLAS.

    Linux builds of QGIS link GSL, whose naive CBLAS serves numpy's own `@`.
    """
    if not (a.size and b.size):
        return np.zeros((len(a), b.shape[1]), dtype=np.result_type(a, b))
    gemm = blas.get_blas_funcs("gemm", [a, b])
    (a, trans_a), (b, trans_b) = ((m, 1) if m.flags.f_contiguous else (m.T, 0) for m in (a, b))
    unlocked = _unlocked(f"{gemm.typecode}gemm")
    (inner, rows), columns = a.shape[:: -1 if trans_a else 1], b.shape[trans_b]
    if not unlocked or a.size * columns < _LEAST_UNLOCKED_TERMS or b.size != inner * columns:
        return gemm(1, b, a, trans_a=trans_b, trans_b=trans_a).T
    a, b = (np.asfortranarray(m, gemm.dtype) for m in (a, b))
    result, (one, zero) = np.empty((rows, columns), gemm.dtype), np.array([[1], [0]], gemm.dtype)
    m, n, k, lda, ldb = np.array([[columns], [rows], [inner], [len(a)], [len(b)]], np.intc)
    transposes = np.array([[b"NT"[trans_b]], [b"NT"[trans_a]]], np.uint8)
    unlocked(*(x.ctypes.data for x in (*transposes, m, n, k, one, b, ldb, a, lda, zero, result, m)))
    return result


@cache
def _unlocked(name: str) -> Callable[..., None] | None:
    """Return scipy's Cython BLAS routine, if any; unlike the Python one, it frees the GIL."""
    with suppress(AttributeError, KeyError):
        capsule, api = cython_blas.__pyx_capi__[name], ctypes.pythonapi
        name_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(("PyCapsule_GetName", api))
        pointer_of = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
            ("PyCapsule_GetPointer", api)
        )
        signature = name_of(capsule)
        if signature.startswith(b"void (char *, char *, int *"):
            return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 13)(pointer_of(capsule, signature))
    return None


class _OneBlasThread(ContextDecorator):
    """Limits OpenBLAS to one thread, as its idle threads spin on the cores that ours need."""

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
    """Set OpenBLAS's thread count and return the old one. Any other BLAS is left as it is."""
    for prefix in ("openblas", "scipy_openblas"):
        with suppress(OSError, AttributeError):
            library = ctypes.CDLL(cython_blas.__file__)
            before = int(library[f"{prefix}_get_num_threads"]())
            library[f"{prefix}_set_num_threads"](count)
            return before
    return count


one_blas_thread = _OneBlasThread()
