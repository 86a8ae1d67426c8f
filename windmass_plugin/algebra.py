"""Large matrix products. Linux builds of QGIS link GSL, whose naive CBLAS serves numpy's `@`."""

from __future__ import annotations

import numpy as np
from scipy.linalg import blas


def product(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """a @ b for matrices, in rows; neither is copied if it is contiguous or a transpose."""
    if not (a.size and b.size):
        return np.zeros((len(a), b.shape[1]), dtype=np.result_type(a, b))
    gemm = blas.get_blas_funcs("gemm", [a, b])
    (a, turn_a), (b, turn_b) = ((m, 1) if m.flags.f_contiguous else (m.T, 0) for m in (a, b))
    return gemm(1, b, a, trans_a=turn_b, trans_b=turn_a).T
