"""The speed-up over hills by linear theory, after Jackson and Hunt.

Each wave of the terrain, of amplitude h and wavenumber k, speeds the wind up by k h exp(-k z). That
pressure field is made by the wind aloft. Near the ground it acts on slower air, and so changes the
speed by more, down to the inner layer where friction takes over. No length but the wave's own
enters, so the rule is the same for a bank and for a mountain.
"""

from __future__ import annotations

import numpy as np
from scipy import fft

from ..core.geometry.grid import Grid
from ..core.parallel import for_each
from ..core.progress import Progress
from ..core.wind import KARMAN

# The heights of the tables. At the last, the speed-up has ended.
HEIGHTS_M = np.array([2.0, 6, 15, 30, 60, 120, 240, 480, 1200])
# The mean of a logarithmic wind under the weight exp(-kz) is its value at this many 1/k.
_MIDDLE = 0.56
# The logarithmic wind stops growing at about this height.
_HIGHEST_MIDDLE_M = 300.0
# Measured and simulated hills gain more than the theory's outer flow, but less from the shear than
# its exponent of 2 asks for. Both were fitted.
_GAIN, _SHEAR_EXPONENT = 1.55, 1.5
# Over very rough ground the theory, which is linear, would ask for more than hills ever give.
_MOST_FROM_SHEAR = 2.0
# Averaging to cells and sampling between them flatten a wave by about this power of its sinc.
_RESTORING_EXPONENT = 3.5
# Waves of over this many radians a cell are left out, since they would draw a checkerboard.
_SHORTEST_WAVE = 2.8
# Waves with a longer 1/k are worked out once for a whole region, and the rest for each tile.
_SPLIT_M = 600.0
# Still wider ground is deeper than the boundary layer, and acts through its altitude alone.
_WIDEST_M = 1200.0
# Beyond the DEM, the ground is taken to keep its slope for about this far, and then to be mirrored.
_SLOPE_KEPT_M = 300.0


def short_waves(
    grid: Grid, roughness: float, progress: Progress, kept: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Return (columns, HEIGHTS_M) factors a and b: a wind W = u + iv gains a W + b conj(W).

    `roughness` is z0 in m. With `kept`, only those columns are returned.
    """
    waves = _Waves(grid)
    scales = np.geomspace(waves.k[waves.k > 1e-9].min(), waves.k.max(), 200)
    own = (1 - _long_share(scales)) * _within_widest(scales)
    per_cell = np.minimum(scales * grid.lattice.cell, 4)
    own *= np.sinc(per_cell / (2 * np.pi)) ** -_RESTORING_EXPONENT
    own *= np.exp(-((per_cell / _SHORTEST_WAVE) ** 8))
    chosen, count = (slice(None), grid.lattice.size) if kept is None else (kept, len(kept))
    a = np.zeros((count, len(HEIGHTS_M)), dtype=np.float32)
    b = np.zeros(a.shape, dtype=np.complex64)

    def at_height(index: int) -> None:
        shares = own * response(scales, HEIGHTS_M[index], roughness)
        factors = waves.factors(np.interp(waves.k, scales, shares))
        a[:, index], b[:, index] = (each[chosen] for each in factors)

    for_each(range(len(HEIGHTS_M) - 1), at_height, progress)
    return a, b


def long_waves(grid: Grid) -> tuple[np.ndarray, np.ndarray]:
    """Return the rest of a and b as (columns,), to be multiplied by `long_response`."""
    waves = _Waves(grid)
    return waves.factors(_long_share(waves.k) * _within_widest(waves.k))


def long_response(roughness: float) -> np.ndarray:
    """Return the `response` of a typical long wave at the `HEIGHTS_M`."""
    return np.append(response(np.array(0.5 / _SPLIT_M), HEIGHTS_M[:-1], roughness), 0).astype(
        np.float32
    )


def response(wavenumbers: np.ndarray, heights: np.ndarray, roughness: float) -> np.ndarray:
    """Return a wave's speed-up at heights in m, as a multiple of its steepest slope."""
    middle = np.minimum(_MIDDLE / wavenumbers, _HIGHEST_MIDDLE_M)
    slowest = np.maximum(heights, _inner_depth(wavenumbers, roughness))
    aloft, here = (np.maximum(np.log(z / roughness), 1) for z in (middle, slowest))
    from_shear = np.clip((aloft / here) ** _SHEAR_EXPONENT, 1, _MOST_FROM_SHEAR)
    return _GAIN * from_shear * np.exp(-wavenumbers * heights)


def _long_share(wavenumbers: np.ndarray) -> np.ndarray:
    return np.exp(-((wavenumbers * _SPLIT_M) ** 2))


def _within_widest(wavenumbers: np.ndarray) -> np.ndarray:
    return -np.expm1(-((wavenumbers * _WIDEST_M) ** 2))


class _Waves:
    """The terrain's cosine waves, with their wavenumbers `k` in radians per metre."""

    def __init__(self, grid: Grid) -> None:
        ground, cell = grid.ground, grid.lattice.cell
        ky, kx = (np.pi * np.arange(n, dtype=np.float32) / (n * cell) for n in ground.shape)
        self._kx, self._ky = kx, ky[:, None]
        self.k = np.maximum(np.hypot(kx, ky[:, None]), 1e-10)
        # Mirroring makes a ridge of a sloping edge. The curvature alone has no such ridge.
        curvature = np.pad(np.diff(ground, 2, axis=0), ((1, 1), (0, 0)))
        curvature += np.pad(np.diff(ground, 2, axis=1), ((0, 0), (1, 1)))
        laplacian = -4 * (np.sin(kx * cell / 2) ** 2 + np.sin(self._ky * cell / 2) ** 2)
        laplacian[0, 0] = np.inf
        continued = fft.dctn(curvature.astype(np.float32)) / laplacian
        mirrored = fft.dctn((ground - ground.mean()).astype(np.float32))
        share = np.exp(-((self.k * _SLOPE_KEPT_M) ** 2))
        self._halves = (continued + share * (mirrored - continued)) / (2 * self.k)

    def factors(self, shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return potential flow's (columns,) a and b at the ground, for `shares` of each wave."""
        halves, kx, ky = self._halves * shares.astype(np.float32), self._kx, self._ky
        a, along = (fft.idctn(halves * each) for each in (self.k**2, kx**2 - ky**2))
        # Not norm="ortho", with which some versions of scipy scale the longest sine wrongly.
        across = fft.idstn(np.pad((-2 * halves * kx * ky)[1:, 1:], (0, 1)))
        return a.ravel(), (along + 1j * across).ravel()


def _inner_depth(wavenumbers: np.ndarray, roughness: float) -> np.ndarray:
    """Return the depth l in m from l ln²(l / z0) = 2 κ² L, with L a quarter of the wavelength."""
    depths = np.geomspace(max(np.e * roughness, 1e-3), 1e4, 200)
    lengths = depths * np.log(depths / roughness) ** 2 / (2 * KARMAN**2)
    return np.interp(np.pi / (2 * wavenumbers), lengths, depths)
