"""Helpers for sparse matrices, and for converting winds between real and complex arrays."""

from __future__ import annotations

import numpy as np
from numpy.typing import DTypeLike
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import SuperLU, splu


def large_zeros(shape: tuple[int, ...], dtype: DTypeLike = np.float64) -> np.ndarray:
    """Return zeros that are quick to fill: on Linux, older numpy gives `zeros` no huge pages."""
    return np.full(shape, 0, dtype)


def factorised(matrix: sparse.spmatrix) -> SuperLU:
    """Return the LU factors of a matrix with a strong diagonal and a nearly symmetric pattern."""
    options = {"SymmetricMode": True}
    return splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0.01, options=options)


def sparse_rows(entries: np.ndarray, columns: np.ndarray, width: int) -> sparse.csr_matrix:
    """Return a (rows, width) sparse matrix from (rows, k) entries and their column indices."""
    starts = np.arange(len(entries) + 1) * entries.shape[1]
    return sparse.csr_matrix(
        (entries.ravel(), columns.ravel(), starts), (len(entries), width), copy=True
    )


def component_labels(edges: np.ndarray, nodes: int) -> np.ndarray:
    """Return each node's connected component in the graph with these (edges, 2) links."""
    links = sparse.coo_matrix((np.ones(len(edges)), tuple(edges.T)), (nodes, nodes))
    return connected_components(links, directed=False)[1]


def as_pairs(winds: np.ndarray) -> np.ndarray:
    """Return complex winds as real numbers, with u and v alternating along the last axis."""
    return np.ascontiguousarray(winds, dtype=complex).view(float)


def as_complex(pairs: np.ndarray) -> np.ndarray:
    """Return u + iv from real numbers in which u and v alternate along the last axis."""
    return np.ascontiguousarray(pairs, dtype=float).view(complex)


def in_precision_of(values: np.ndarray, like: np.ndarray) -> np.ndarray:
    """Return `values` in single precision if `like` is single, and otherwise in double."""
    real = np.float32 if like.dtype in (np.float32, np.complex64) else np.float64
    return values.astype(
        np.result_type(real, np.complex64 if values.dtype.kind == "c" else real), copy=False
    )
