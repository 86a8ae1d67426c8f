"""Each cell's wind climate as running sums over the time steps, whose memory does not grow."""

from __future__ import annotations

import numpy as np

from ...core.parallel import for_each
from ...core.progress import Progress
from ...core.quantities import CLASS_WIDTH_MS, SECTORS, SPEED_CLASSES
from .reduced_model import StepFields, weighted_sums

# Direction bins, three to a sector, centred on north like the sectors.
_BEARINGS = 3 * SECTORS
_BLOCK_CELLS, _BATCH_VALUES = 2048, 60_000
_TABLE_STEPS = 2048


def _bearing_table() -> np.ndarray:
    """Tabulate the direction bin along the diamond |u| + |v| = 1: far cheaper than arctan2."""
    around = (np.arange(4 * _TABLE_STEPS + 1) + 0.5) / _TABLE_STEPS - 2
    u = 1 - abs(around)
    degrees = np.degrees(np.arctan2(-u, -np.copysign(1 - abs(u), around)))
    return np.rint(degrees * _BEARINGS / 360 % _BEARINGS).astype(np.uint8) % _BEARINGS


_BEARING_OF = _bearing_table()


class ClimateSums:
    """Running sums of each cell's speed, cubed speed, and speed and direction histograms.

    The cells of all levels lie along one axis. Shares are weighted fractions of the whole period.
    """

    def __init__(self, cells: int, months: int, by_sector: slice | None) -> None:
        """`by_sector` selects the cells that also need their moments in each sector."""
        self._sums = np.zeros((months, 2, cells), dtype=np.float32)
        self._counts, self._shares = np.zeros((2, months))
        self.speed_shares = np.zeros((cells, SPEED_CLASSES), dtype=np.float32)
        self._bearings = np.zeros((cells, _BEARINGS), dtype=np.float32)
        self._by_sector = by_sector or slice(0, 0)
        count = self._by_sector.stop - self._by_sector.start
        self._sector_sums = np.zeros((2, count, _BEARINGS), dtype=np.float32)

    def add(
        self, month: int, share: float, counts: np.ndarray, steps: StepFields, progress: Progress
    ) -> None:
        """Add some steps of one month, each `counts` times `share` of the whole period."""
        self._counts[month] += counts.sum()
        self._shares[month] += share * counts.sum()
        # A calm has no direction.
        is_calm = ~steps.weights.any(axis=1)
        self.speed_shares[:, 0] += share * counts[is_calm].sum()
        blowing = np.flatnonzero(~is_calm & (counts > 0))
        if not len(blowing):
            return
        batch = max(1, _BATCH_VALUES // len(blowing))
        weights, repeated = steps.weights[blowing], np.tile(counts[blowing], (batch, 1))

        def add_block(block: slice) -> None:
            fields, factors = steps.stacked(block), steps.factors(block, blowing)
            # A batch's winds are used while they are still in the processor's cache.
            for start in range(0, len(factors), batch):
                part = slice(start, min(start + batch, len(factors)))
                cells = slice(block.start + part.start, block.start + part.stop)
                winds = weighted_sums(fields[..., part], weights)
                own = repeated[: winds.shape[1]]
                self._add_winds(month, share, own, cells, winds, factors[part])

        edges = sorted({0, self._by_sector.start, self._by_sector.stop, len(self._bearings)})
        blocks = [
            slice(start, min(start + _BLOCK_CELLS, stop))
            for first, stop in zip(edges, edges[1:])
            for start in range(first, stop, _BLOCK_CELLS)
        ]
        for_each(blocks, add_block, progress)

    def _add_winds(
        self,
        month: int,
        share: float,
        counts: np.ndarray,
        cells: slice,
        neutral: np.ndarray,
        factors: np.ndarray,
    ) -> None:
        u, v, _ = neutral
        speeds = np.einsum("wcs,wcs->cs", neutral, neutral)
        np.sqrt(speeds, out=speeds)
        speeds *= factors
        cubes = speeds * speeds
        cubes *= speeds
        self._sums[month, :, cells] += [
            np.einsum("cs,s->c", each, counts[0].astype(np.float32)) for each in (speeds, cubes)
        ]
        classes = speeds * (1 / CLASS_WIDTH_MS)
        np.minimum(classes, SPEED_CLASSES - 1, out=classes)
        keys = _in_own_rows(classes, SPEED_CLASSES)
        self.speed_shares[cells] += share * _counted(keys, SPEED_CLASSES, counts)
        keys = _in_own_rows(_bearings(u, v), _BEARINGS)
        first = cells.start - self._by_sector.start
        if 0 <= first < self._sector_sums.shape[1]:
            for sums, values in zip(self._sector_sums, (speeds, cubes)):
                sums[first : first + len(u)] += share * _counted(keys, _BEARINGS, values * counts)
        self._bearings[cells] += share * _counted(keys, _BEARINGS, counts)

    def moments(self, month: int | None, cells: slice) -> np.ndarray:
        """Return the mean speed and mean cube as (2, cells), of a month or (None) the period."""
        if month is not None:
            return self._sums[month, :, cells] / self._counts[month]
        return np.einsum("m,mkc->kc", self._shares / self._counts, self._sums[:, :, cells])

    def prevailing(self, cells: slice) -> np.ndarray:
        """Return the mean direction in degrees within the most frequent 30°; NaN if always calm."""
        shares = self._bearings[cells]
        before, after = np.roll(shares, 1, axis=1), np.roll(shares, -1, axis=1)
        windows = before + shares + after
        best = np.arange(len(shares)), windows.argmax(axis=1)
        with np.errstate(invalid="ignore"):
            offset = (after[best] - before[best]) / windows[best]
            return np.round((best[1] + offset) * (360 / _BEARINGS), 3) % 360

    def sectors(self) -> np.ndarray:
        """Return each sector's frequency, mean speed and mean cube, as (3, cells, sectors).

        Calms are shared out among the sectors.
        """
        parts = np.stack([self._bearings[self._by_sector], *self._sector_sums]).astype(float)
        shares, *sums = np.roll(parts, 1, axis=2).reshape(3, -1, SECTORS, 3).sum(axis=3)
        with np.errstate(invalid="ignore"):
            shares /= shares.sum(axis=1, keepdims=True)
            return np.stack([shares, sums[0] / shares, sums[1] / shares])


def _bearings(u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """Return each wind's direction bin. It works in place, since a long record waits on this."""
    around = abs(u)
    around += abs(v)
    around += 1e-30
    np.divide(u, around, out=around)
    np.subtract(1, around, out=around)
    np.copysign(around, v, out=around)
    around += 2
    around *= _TABLE_STEPS
    return _BEARING_OF.take(around.astype(np.intp), mode="clip")


def _in_own_rows(classes: np.ndarray, count: int) -> np.ndarray:
    """Number the `count` classes on from row to row, so that all rows are counted at once."""
    keys = classes.astype(np.intp)
    keys += count * np.arange(len(classes))[:, None]
    return keys


def _counted(keys: np.ndarray, count: int, weights: np.ndarray) -> np.ndarray:
    """Return a histogram of each row of `keys`, as (rows, count)."""
    return np.bincount(keys.ravel(), weights.ravel(), count * len(keys)).reshape(-1, count)
