"""Sums of Kronecker products, applied to values in four colours.

Only `einsum` over three axes is used, which is vectorised and frees the interpreter's lock. BLAS
is no help: its threads fight ours, and in Linux builds of QGIS a naive one serves numpy's `@`.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

import numpy as np
from numpy.lib.stride_tricks import as_strided

from ....core.algebra import large_zeros
from ....core.parallel import for_each
from ....core.progress import Progress
from .colours import Colours
from .elements import Term

# Measured: smaller blocks stay in the cache, but lose more to the interpreter and its lock.
_BLOCK_BYTES = 400_000
_ALL = slice(0, 9)


class Operator:
    """A sum of `Term`s as a matrix-free operator, with rows for the free columns only.

    The vertical factors must be tridiagonal.
    """

    def __init__(
        self, terms: Sequence[Term], colours: Colours, dtype: type, progress: Progress
    ) -> None:
        self.colours, self.dtype = colours, np.dtype(dtype)
        self._layers = len(terms[0].vertical)
        self._neighbours = [colours.neighbours(colour) for colour in range(4)]
        terms = sorted(terms, key=_is_at_ground)
        self._bands: np.ndarray = _bands(
            [t.vertical for t in terms if not _is_at_ground(t)]
        ).astype(dtype)
        self._entries: np.ndarray = large_zeros((4, len(terms), 9, colours.size), dtype)
        for index, term in enumerate(terms):
            stencil = term.stencil * term.vertical[0, 0] if _is_at_ground(term) else term.stencil
            sums = stencil.sum(axis=(0, 1))
            for colour, entries in enumerate(self._entries[:, index]):
                progress.check()
                for row, (dj, di, *_) in zip(entries, self._neighbours[colour]):
                    colours.fill(row, colour, stencil[dj + 1, di + 1] if dj or di else sums)
                entries *= colours.free[colour]
        count = colours.inner.stop - colours.inner.start
        pieces = -(-count * self._layers * self.dtype.itemsize // _BLOCK_BYTES)
        edges = (
            np.linspace(colours.inner.start, colours.inner.stop, pieces + 1).astype(int).tolist()
        )
        self.blocks = [slice(*pair) for pair in zip(edges, edges[1:])]

    def apply(self, values: np.ndarray, progress: Progress) -> np.ndarray:
        """Return the product with `values`; both are (4, layers, places)."""
        result = large_zeros((4, self._layers, self.colours.size), self.dtype)

        def fill(task: tuple[int, slice]) -> None:
            colour, block = task
            self.multiply(values, colour, block, _ALL, result[colour, :, block])

        for_each(product(range(4), self.blocks), fill, progress)
        return result

    def earlier(self, colour: int) -> int:
        """Return how many of a column's neighbours have an earlier colour."""
        return sum(each.colour < colour for each in self._neighbours[colour])

    def multiply(
        self, values: np.ndarray, colour: int, block: slice, which: slice, out: np.ndarray
    ) -> None:
        """Write one block of one colour's product to `out`, from the neighbours `which` only."""
        entries = self._entries[colour, :, which, block]
        neighbours = self._neighbours[colour][which]
        layers, count, terms = values.shape[1], out.shape[1], self._bands.shape[1] // 3
        near = np.empty((len(neighbours), layers, count), self.dtype)
        for row, (_, _, other, shift) in zip(near, neighbours):
            row[...] = values[other, :, block.start + shift : block.stop + shift]
        if which == _ALL:
            # As differences from the column itself, a uniform field gives no round-off.
            near[:-1] -= near[-1]
        planar = np.empty((self._layers + 2, terms, count), self.dtype)
        planar[0] = planar[-1] = 0
        for term in range(terms):
            np.einsum("sn,skn->kn", entries[term], near, out=planar[1 : layers + 1, term])
        three_layers = as_strided(planar, (self._layers, 3 * terms, count), planar.strides)
        np.einsum("ks,ksn->kn", self._bands, three_layers, out=out)
        for at_ground in entries[terms:]:
            out[0] += np.einsum("sn,sn->n", at_ground, near[:, 0])


def _is_at_ground(term: Term) -> bool:
    return not term.vertical.ravel()[1:].any()


def _bands(verticals: Sequence[np.ndarray]) -> np.ndarray:
    """(layers, 3 x terms): each row's entries for the layer below, its own, and that above."""
    padded = np.pad(verticals, ((0, 0), (0, 0), (1, 1)))
    rows = np.arange(padded.shape[1])[:, None]
    return padded[:, rows, rows + np.arange(3)].transpose(1, 2, 0).reshape(len(rows), -1)
