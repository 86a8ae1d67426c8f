"""Sparse matrices, and winds as real or complex numbers."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import SuperLU, splu


def factorised(matrix: sparse.spmatrix) -> SuperLU:
    """For a matrix with a strong diagonal and a nearly symmetric pattern."""
    options = {"SymmetricMode": True}
    return splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0.01, options=options)


def rows_of(entries: np.ndarray, columns: np.ndarray, width: int) -> sparse.csr_matrix:
    """A sparse matrix with the same number of entries in each row."""
    starts = np.arange(len(entries) + 1) * entries.shape[1]
    return sparse.csr_matrix(
        (entries.ravel(), columns.ravel(), starts), (len(entries), width), copy=True
    )


def joined_by(edges: np.ndarray, nodes: int) -> np.ndarray:
    """A label for each node, the same for those that (edges, 2) connect."""
    links = sparse.coo_matrix((np.ones(len(edges)), tuple(edges.T)), (nodes, nodes))
    return connected_components(links, directed=False)[1]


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
