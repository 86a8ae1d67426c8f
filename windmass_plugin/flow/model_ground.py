"""What a weather model's own terrain and roughness did to its winds, so that none counts twice.

The model is taken to have seen our ground, averaged over its cells. So our map, averaged over one
of its cells, comes back to the model's wind there.
"""

from __future__ import annotations

import math

import numpy as np
from scipy.ndimage import uniform_filter
from scipy.special import erf

from ..core.blas import product
from ..core.choices import Profile
from ..core.geometry.nodes import NodeGrid
from ..core.progress import Progress
from ..core.settings import Settings
from ..core.wind import DIRECTIONS
from ..reading.surface.surface import REGION, RIM_CELLS, Surface, SurfaceMap
from .effects.effects import TerrainEffects
from .profiles.drag_law import wide_surface_wind
from .profiles.fetch import Fetch
from .profiles.laws import LogarithmicLaw
from .relief import Relief
from .site import Site

# A file of one node does not tell its spacing. This is that of a reanalysis.
_USUAL_SPACING_M = 25_000.0
# A node feels the terrain under a bell curve, with this standard deviation in spacings.
_FELT_SPACINGS = 0.5
_LEAST_SAMPLES_A_SIDE, _MOST_SAMPLES_A_SIDE, _SAMPLES_A_SPACING = 64, 160, 8
# The ground beyond the DEM is taken to be like its outer band, of this share of each side.
_OUTER_SHARE = 0.12
# The air is nearly neutral in the windiest tenth of the time, if that is this windy and this long.
_NEUTRAL_SHARE, _NEUTRAL_MS, _LEAST_NEUTRAL_STEPS = 0.1, 7.0, 24
# The shear tells the model's roughness length only to within this factor.
_ROUGHNESS_DOUBT = 5.0
_ROUGHNESS_BOUNDS_M = (1e-4, 2.0)
_UNIT_WINDS = np.exp(2j * np.pi * np.arange(DIRECTIONS) / DIRECTIONS)


def model_gains(
    site: Site,
    grid: NodeGrid,
    heights: np.ndarray,
    winds: np.ndarray,
    settings: Settings,
    progress: Progress,
) -> tuple[np.ndarray, np.ndarray]:
    """Return `ModelNodes.gains` and `.water`, for a model's (steps, heights, nodes) winds.

    `heights` are the model's own, which it counts from the top of any canopy's displacement.
    """
    places, spacing = grid.places.ravel(), grid.spacing or _USUAL_SPACING_M
    lifted = heights + site.surface.mean_displacement
    gains, water, log_roughness = _surface_gains(site, places, spacing, lifted, progress)
    if is_roughness_given(site, settings) and len(heights) > 1:
        seen = _log_roughness_seen(heights, winds, log_roughness)
        own, ours = (
            wide_surface_wind(each, heights[:, None], site.latitude)
            for each in (seen, log_roughness)
        )
        # The sea is the same in every model, whatever its shear says.
        gains *= (1 + (own / ours - 1) * (1 - water.min(axis=1)))[..., None]
        if (abs(seen - log_roughness) * (1 - water.min(axis=1))).mean() > 0.1:
            progress.log(
                "The gridded wind's shear shows that its model's ground is much "
                f"{'rougher' if seen.mean() > log_roughness.mean() else 'smoother'} than the "
                "roughness given here. Its winds are converted by the drag law."
            )
    if settings.has_effects:
        gains *= _terrain_gains(site, places, spacing, lifted, settings, progress)
    return gains, water


def is_roughness_given(site: Site, settings: Settings) -> bool:
    """Return whether the roughness is the user's, and not merely the default."""
    is_own = settings.roughness != Settings.roughness or bool(site.surface.surroundings)
    return is_own and settings.profile is not Profile.POWER_LAW


def _surface_gains(
    site: Site, places: np.ndarray, spacing: float, heights: np.ndarray, progress: Progress
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the gains, the water and each node's ln z0, of our surface smoothed to the spacing."""
    surface, maps = site.surface, site.surface.surroundings
    gains = np.ones((len(heights), len(places), DIRECTIONS))
    if not maps:
        water = np.full(gains.shape[1:], float(surface.is_water))
        return gains, water, np.full(len(places), math.log(surface.mean_roughness))
    reach = max(spacing, site.whole.distances(places).max())
    smooth = [
        SurfaceMap(
            each.lattice,
            *(
                uniform_filter(part, 2 * int(spacing / each.lattice.cell / 2) + 1, mode="nearest")
                for part in each[1:]
            ),
        )
        for each in maps
        if RIM_CELLS * each.lattice.cell > reach or each is maps[-1]
    ]
    lattice, logs = smooth[0].lattice, smooth[0].log_roughness.ravel().astype(float)
    means = surface.mean_roughness, surface.mean_displacement
    seen = Surface(np.exp(logs), np.full(lattice.size, means[1]), means, smooth)
    columns, at = lattice.nearest(places), np.tile(heights, (len(places), 1))
    fetch, law = Fetch.of(seen, lattice, site.latitude, progress, columns), LogarithmicLaw(seen)
    by_law = law.shape(columns, at) / law.shape(np.array([REGION]), at[:1])
    for direction, wind in enumerate(_UNIT_WINDS):
        gains[..., direction] = (by_law * fetch.factor(np.full(len(places), wind), columns, at)).T
    return gains, fetch.water_of(columns).T.astype(float), logs[columns]


def _log_roughness_seen(heights: np.ndarray, winds: np.ndarray, ours: np.ndarray) -> np.ndarray:
    """Return each node's ln z0: `ours`, unless the model's shear in strong winds rules that out."""
    top = max(int(abs(np.log(heights / 100)).argmin()), 1)
    lower, upper = abs(winds[:, 0]), abs(winds[:, top])
    strong = upper >= np.maximum(np.quantile(upper, 1 - _NEUTRAL_SHARE, axis=0), _NEUTRAL_MS)
    lower, upper = (np.einsum("sn,sn->n", each, strong, dtype=float) for each in (lower, upper))
    # A logarithmic profile is linear in ln z, and reaches 0 at ln z0.
    logs = math.log(heights[0]) - math.log(heights[top] / heights[0]) * lower / np.maximum(
        upper - lower, 1e-9
    )
    logs, doubt = np.clip(logs, *np.log(_ROUGHNESS_BOUNDS_M)), math.log(_ROUGHNESS_DOUBT)
    is_told = strong.sum(axis=0) >= _LEAST_NEUTRAL_STEPS
    return np.where(is_told, np.clip(ours, logs - doubt, logs + doubt), ours)


def _terrain_gains(
    site: Site,
    places: np.ndarray,
    spacing: float,
    heights: np.ndarray,
    settings: Settings,
    progress: Progress,
) -> np.ndarray:
    """Return the mean of our terrain effects round each node, as (heights, nodes, directions)."""
    lattice, width = site.grid.lattice, _FELT_SPACINGS * spacing
    rows, across = (_sampled(count, lattice.cell, spacing) for count in (lattice.ny, lattice.nx))
    columns = (rows[:, None] * lattice.nx + across).ravel()
    effects = TerrainEffects(site, Relief.of(site.grid, progress), settings, progress, only=columns)
    change = effects.at(columns, np.tile(heights, (len(columns), 1)))
    speeds = np.empty((len(columns), len(heights), DIRECTIONS))
    for direction, wind in enumerate(_UNIT_WINDS):
        progress.check()
        winds = np.full(speeds.shape[:2], wind)
        speeds[..., direction] = abs(winds + change(winds, winds[:, 0]))
    flat = speeds.reshape(len(columns), -1)
    is_outer = np.logical_or.outer(
        *(abs(np.linspace(-1, 1, len(each))) > 1 - 2 * _OUTER_SHARE for each in (rows, across))
    ).ravel()
    covered = _share_within(lattice.x, places.real, width) * _share_within(
        lattice.y, places.imag, width
    )
    means = np.empty((len(places), flat.shape[1]))
    for block in progress.blocks(len(places), 64):
        squares = abs(places[block, None] - lattice.places(columns)) ** 2 / (2 * width**2)
        within, beyond = (_bell(each) for each in (squares, np.where(is_outer, squares, np.inf)))
        means[block] = product(beyond + covered[block, None] * (within - beyond), flat)
    return means.reshape(len(places), len(heights), DIRECTIONS).swapaxes(0, 1)


def _sampled(count: int, cell: float, spacing: float) -> np.ndarray:
    """Return evenly spread indices along one of the lattice's sides."""
    wanted = np.clip(
        _SAMPLES_A_SPACING * count * cell / spacing, _LEAST_SAMPLES_A_SIDE, _MOST_SAMPLES_A_SIDE
    )
    return np.unique(np.linspace(0, count - 1, int(wanted)).round().astype(int))


def _share_within(axis: np.ndarray, centres: np.ndarray, width: float) -> np.ndarray:
    """Return the share of each bell curve that lies between the ends of an axis."""
    low, high = (erf((end - centres) / (width * math.sqrt(2))) for end in axis[[0, -1]])
    return (high - low) / 2


def _bell(exponents: np.ndarray) -> np.ndarray:
    """Return exp(-exponents), scaled so that each row sums to 1 however large they are."""
    weights = np.exp(exponents.min(axis=1, keepdims=True) - exponents)
    return weights / weights.sum(axis=1, keepdims=True)
