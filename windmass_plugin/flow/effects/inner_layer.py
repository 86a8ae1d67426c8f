"""The extra speed-up near the ground on a gentle hill, after Jackson and Hunt.

A hill's pressure field is that of the wind aloft, and reaches the ground unchanged. There it acts
on slower air, so it changes the speed by more than potential flow does, down to the inner layer
where friction takes over.
"""

from __future__ import annotations

import numpy as np
from scipy import fft

from ...core.geometry.grid import Grid
from ...core.parallel import for_each
from ...core.progress import Progress
from ...core.wind import KARMAN

HEIGHTS_M = 2.0 ** np.arange(9)
# The mean of a logarithmic wind under the weight exp(-kz) is its value at this many 1/k.
_MIDDLE = 0.56
# Wider hills are deeper than the surface layer, which the theory needs.
_WIDEST_M = 1000.0
# Over very rough ground the theory, which is linear, would ask for more than hills ever give.
_MOST_EXTRA = 1.0


def inner_layer(
    grid: Grid, roughness: float, progress: Progress, kept: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Return (columns, HEIGHTS_M) factors a and b: a wind W = u + iv gains a W + b conj(W).

    `roughness` is z0 in m. With `kept`, only those columns are returned.
    """

    def shape(heights: np.ndarray) -> np.ndarray:
        return np.maximum(np.log(heights / roughness), 1)

    ky, kx = (np.pi * np.arange(n) / (n * grid.lattice.cell) for n in grid.ground.shape)
    ky, k = ky[:, None], np.maximum(np.hypot(kx, ky[:, None]), 1e-9)
    hills = _spectrum(grid, kx, ky) / (1 + (k * _WIDEST_M) ** -2) / (2 * k)
    scales = np.geomspace(k[k > 1e-9].min(), k.max(), 200)
    middle, inner = np.minimum(_MIDDLE / scales, HEIGHTS_M[-1]), _inner_depth(scales, roughness)
    chosen, count = (slice(None), grid.lattice.size) if kept is None else (kept, len(kept))
    a = np.empty((count, len(HEIGHTS_M)), dtype=np.float32)
    b = np.empty(a.shape, dtype=np.complex64)
    factors = [(hills * each).astype(np.float32) for each in (k**2, kx**2 - ky**2, -2 * kx * ky)]

    def at_height(index: int) -> None:
        height = HEIGHTS_M[index]
        here, aloft = shape(height), shape(middle)
        slowest = shape(np.maximum(height, inner))
        # Both as shares of the wind at this height: theory's speed-up, less potential flow's.
        extra = np.clip((aloft / slowest) ** 2 - aloft / here, 0, _MOST_EXTRA) * (height < middle)
        share = np.interp(k, scales, extra * np.exp(-scales * height)).astype(np.float32)
        a[:, index] = fft.idctn(share * factors[0]).ravel()[chosen]
        b.real[:, index] = fft.idctn(share * factors[1]).ravel()[chosen]
        # Not norm="ortho", with which some versions of scipy scale the longest sine wrongly.
        b.imag[:, index] = fft.idstn(np.pad((share * factors[2])[1:, 1:], (0, 1))).ravel()[chosen]

    for_each(range(len(HEIGHTS_M)), at_height, progress)
    return a, b


def _spectrum(grid: Grid, kx: np.ndarray, ky: np.ndarray) -> np.ndarray:
    """Return the terrain's cosine amplitudes.

    They come from the curvature, because mirroring the ground would make a ridge of a sloping edge.
    """
    ground, cell = grid.ground, grid.lattice.cell
    curvature = np.pad(np.diff(ground, 2, axis=0), ((1, 1), (0, 0)))
    curvature += np.pad(np.diff(ground, 2, axis=1), ((0, 0), (1, 1)))
    response = 2 * np.cos(kx * cell) + 2 * np.cos(ky * cell) - 4
    response[0, 0] = np.inf
    return fft.dctn(curvature) / response


def _inner_depth(wavenumbers: np.ndarray, roughness: float) -> np.ndarray:
    """Return the depth l in m from l ln²(l / z0) = 2 κ² L, with L a quarter of the wavelength."""
    depths = np.geomspace(max(np.e * roughness, 1e-3), 1e4, 200)
    lengths = depths * np.log(depths / roughness) ** 2 / (2 * KARMAN**2)
    return np.interp(np.pi / (2 * wavenumbers), lengths, depths)
