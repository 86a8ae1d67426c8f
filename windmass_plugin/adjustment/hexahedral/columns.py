"""The unknown columns of a grid, ordered by colour, and Kronecker products on blocks of them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import blas

from ...parallel import for_each, map_each
from ...progress import Progress
from .elements import Term

Offset = tuple[int, int]
NINE_POINTS: list[Offset] = [(dj, di) for dj in (-1, 0, 1) for di in (-1, 0, 1)]

# A block's intermediate product (five terms of about 20 layers) then fits the L2 cache.
_BLOCK_COLUMNS = 1024
# OpenBLAS keeps a product of this many multiplications on one thread; more would fight ours.
_ONE_THREAD_PRODUCT = 262_144


class Block(NamedTuple):
    """Columns of one colour, 2 (j mod 2) + (i mod 2): no two of them are neighbours."""

    colour: int
    rows: slice
    j: np.ndarray
    i: np.ndarray

    def neighbours(self) -> tuple[list[Offset], list[Offset]]:
        """The offsets to columns of earlier colours, and to those of later ones."""
        step = {
            (dj, di): (self.colour ^ (2 * abs(dj) + abs(di))) - self.colour
            for dj, di in NINE_POINTS
        }
        return [o for o in step if step[o] < 0], [o for o in step if step[o] > 0]


class Ordering:
    """Numbers the columns that are not on an open side, one colour of four after another."""

    def __init__(self, free_y: np.ndarray, free_x: np.ndarray) -> None:
        self.shape = len(free_y), len(free_x)
        natural = np.arange(len(free_y) * len(free_x)).reshape(self.shape)
        free = np.outer(free_y, free_x)
        self._colours = [
            natural[j::2, i::2][free[j::2, i::2]] for j, i in product((0, 1), repeat=2)
        ]
        self.natural = np.concatenate(self._colours)
        position = np.full(natural.size, -1)
        position[self.natural] = np.arange(len(self.natural))
        # Both numberings have a rim of -1, so that any neighbour can be looked up.
        self.unknowns = np.pad(position.reshape(self.shape), 1, constant_values=-1)
        self.all_columns = np.pad(natural, 1, constant_values=-1)

    def blocks(self) -> Iterator[Block]:
        done = 0
        for colour, columns in enumerate(self._colours):
            for start in range(0, len(columns), _BLOCK_COLUMNS):
                j, i = np.divmod(columns[start : start + _BLOCK_COLUMNS], self.shape[1])
                yield Block(colour, slice(done, done + len(j)), j, i)
                done += len(j)


class BlockProduct:
    """A block's rows of a sum of Kronecker products, for (columns x layers) arrays."""

    def __init__(
        self,
        terms: Sequence[Term],
        block: Block,
        numbering: np.ndarray,
        offsets: Sequence[Offset] = NINE_POINTS,
        dtype: type = np.float64,
    ) -> None:
        dj, di = np.array(offsets).T + 1
        j, i = block.j[:, None], block.i[:, None]
        sources = numbering[j + dj, i + di]
        entries = np.stack([term.stencil[dj, j, di, i] for term in terms], axis=1)
        self._entries: np.ndarray = (entries * (sources >= 0)[:, None]).astype(dtype)
        self._sources = np.maximum(sources, 0)
        self._vertical: np.ndarray = np.vstack([t.vertical.T for t in terms]).astype(dtype)
        self._batch = max(16, _ONE_THREAD_PRODUCT // self._vertical.size)
        self._gemm = blas.get_blas_funcs("gemm", [self._vertical])

    def __call__(self, values: np.ndarray) -> np.ndarray:
        # A gather and small dense products beat scipy's sparse product, which does not use SIMD.
        horizontal = self._entries @ values.take(self._sources, axis=0, mode="clip")
        horizontal = horizontal.reshape(len(self._sources), -1)
        # Not `@`: Linux builds of QGIS link GSL, whose naive CBLAS then stands in for numpy's.
        batches = (horizontal[k : k + self._batch] for k in range(0, len(horizontal), self._batch))
        return np.concatenate([self._gemm(1, self._vertical.T, rows.T).T for rows in batches])

    def assembled(self, width: int) -> sparse.spmatrix:
        """The same rows as an ordinary sparse matrix; for small grids only."""
        count, terms, neighbours = self._entries.shape
        where = np.repeat(np.arange(count), neighbours), self._sources.ravel()
        return sum(
            sparse.kron(sparse.coo_matrix((entries.ravel(), where), (count, width)), vertical.T)
            for entries, vertical in zip(
                self._entries.swapaxes(0, 1), np.split(self._vertical, terms)
            )
        )


class Operator:
    """All rows of a sum of Kronecker products, applied to the unknowns or to every column."""

    def __init__(
        self,
        terms: Sequence[Term],
        ordering: Ordering,
        progress: Progress,
        *,
        from_all_columns: bool = False,
    ) -> None:
        numbering = ordering.all_columns if from_all_columns else ordering.unknowns
        self._shape = len(ordering.natural), len(terms[0].vertical)
        self._blocks = map_each(
            ordering.blocks(), lambda b: (b.rows, BlockProduct(terms, b, numbering)), progress
        )

    def apply(self, values: np.ndarray, progress: Progress) -> np.ndarray:
        values = np.ascontiguousarray(values, dtype=np.float64)
        result = np.empty(self._shape)

        def fill(block: tuple[slice, BlockProduct]) -> None:
            rows, multiply = block
            result[rows] = multiply(values)

        for_each(self._blocks, fill, progress)
        return result

    def assembled(self) -> sparse.spmatrix:
        return sparse.vstack([multiply.assembled(self._shape[0]) for _, multiply in self._blocks])
