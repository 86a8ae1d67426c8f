"""The spread of our speed-ups against that of WAsP's CFD, at Parque Ficticio."""

from __future__ import annotations

import engine  # noqa: F401 (makes the engine importable)
import numpy as np
from osgeo import gdal
from process import site_folder
from scipy.ndimage import map_coordinates

from windmass_plugin import Settings, UniformWind, map_wind

LEVELS, ROUGHNESS_M, SECTORS, CONTRAST_CELL_M = (30, 200), 0.1, 12, 60


def speed_ups(
    cell: float, sector: int, has_effects: bool = True
) -> list[tuple[np.ndarray, np.ndarray]]:
    """For each level, our speed-ups and the CFD's in its cells."""
    folder, pairs = site_folder("parque_ficticio"), []
    settings = Settings(
        levels=LEVELS,
        resolution=cell,
        roughness=ROUGHNESS_M,
        north="grid",
        terrain_effects=has_effects,
    )
    wind = UniformWind(1, sector * 360 / SECTORS, 10)
    maps = map_wind(folder / "dem.tif", (), settings, background=wind)
    for k, level in enumerate(LEVELS):
        cfd = gdal.Open(str(folder / f"wasp_cfd_{level}m_speedup.tif"))
        theirs = cfd.GetRasterBand(sector + 1).ReadAsArray()
        known = (theirs > 0) & (theirs < 5)
        own, other = maps.geotransform, cfd.GetGeoTransform()
        pixels = [
            (other[origin] + (indices + 0.5) * other[size] - own[origin]) / own[size] - 0.5
            for indices, origin, size in zip(np.nonzero(known), (3, 0), (5, 1))
        ]
        ours = map_coordinates(np.hypot(maps.u[k], maps.v[k]), pixels, order=1, mode="nearest")
        over_flat_ground = np.log(level / ROUGHNESS_M) / np.log(10 / ROUGHNESS_M)
        pairs.append((ours / over_flat_ground, theirs[known]))
    return pairs


def contrasts(cell: float, has_effects: bool = True) -> np.ndarray:
    """At each level, our speed-up's standard deviation over the CFD's: the sectors' mean."""
    sectors = (speed_ups(cell, sector, has_effects) for sector in range(SECTORS))
    return np.mean([[ours.std() / theirs.std() for ours, theirs in each] for each in sectors], 0)
