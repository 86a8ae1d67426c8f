"""The terrain effects' errors at each site, with their constants fitted to the other three.

The fit is one Gauss-Newton step in the constants' logarithms. It is drawn weakly towards what
theory or a first guess would give, and not towards the constants in use.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import engine  # noqa: F401 (makes the engine importable)
import numpy as np
from campaigns import rms
from contrast import CONTRAST_CELL_M, LEVELS, speed_ups
from process import site_folder, site_rows
from scipy.ndimage import map_coordinates

from windmass_plugin import Settings, UniformWind, map_wind
from windmass_plugin.flow import relief, speed_up
from windmass_plugin.flow.effects import effects, shelter

# Each constant's module and name, and the value that it is drawn towards.
CONSTANTS = (
    (speed_up, "_GAIN", 1.0),
    (speed_up, "_SHEAR_EXPONENT", 2.0),
    (relief, "_SEPARATING", 0.3),
    (effects, "_DEPTH_OF_HILL", 1.0),
    (effects, "_SLOWING", 1.0),
    (shelter, "_MIXED_SHARE", 0.5),
    (shelter, "_BLOCKING", 100.0),
    (shelter, "_ONSET", 0.05),
    (shelter, "_WIDTH", 0.1),
    (shelter, "_SINKING", 1.0),
)
# Each measured site's cell size and roughness in m.
MEASURED = {"askervein": (50, 0.03), "big_southern_butte": (50, 0.03), "perdigao": (40, 0.5)}
SIMULATED, SECTORS = "parque_ficticio", (0, 4, 7, 9)
STEP, PULL = 0.08, 0.03


class Fit(NamedTuple):
    residuals: np.ndarray
    text: str


def _cases(site: str) -> Iterator[np.ndarray]:
    """Each case's errors as shares of the input's speed, with one wind scaled to that input."""
    (cell, roughness), masts = MEASURED[site], site_rows(site, "cases_measured.csv")
    for given in site_rows(site, "cases_input.csv"):
        rows = [given, *(mast for mast in masts if mast["case"] == given["case"])]
        x, y, z, measured = (
            np.array([float(row[key]) for row in rows])
            for key in ("x", "y", "height_m", "speed_ms")
        )
        levels = np.unique(z)
        settings = Settings(
            levels=tuple(levels), resolution=cell, roughness=roughness, north="grid"
        )
        wind = UniformWind(1, float(given["direction_deg"]), 10)
        maps = map_wind(site_folder(site) / "dem.tif", (), settings, background=wind)
        west, width, _, north, _, height = maps.geotransform
        at = np.searchsorted(levels, z), (y - north) / height - 0.5, (x - west) / width - 0.5
        modelled = map_coordinates(np.hypot(maps.u, maps.v), at, order=1)
        yield (modelled / modelled[0] - measured / measured[0])[1:]


def _fit_at(site: str) -> Fit:
    if site in MEASURED:
        cases = list(_cases(site))
        residuals = np.concatenate([case / np.sqrt(len(case)) for case in cases])
        return Fit(residuals, f"{np.mean([rms(case) for case in cases]):.3f}")
    pairs = [speed_ups(CONTRAST_CELL_M, sector) for sector in SECTORS]
    # The CFD's mean includes the roughness's effect, so only the patterns are compared.
    errors = [(a / a.mean() - b / b.mean()) / b.std() for sector in pairs for a, b in sector]
    contrasts = np.mean([[a.std() / b.std() for a, b in sector] for sector in pairs], axis=0)
    text = ", ".join(f"contrast {value:.2f} at {z} m" for value, z in zip(contrasts, LEVELS))
    return Fit(np.concatenate(errors), text)


def _use(logarithms: np.ndarray) -> None:
    for (module, name, _), value in zip(CONSTANTS, np.exp(logarithms)):
        setattr(module, name, float(value))


def main() -> None:
    sites, count = [*MEASURED, SIMULATED], len(CONSTANTS)
    used = np.log([getattr(module, name) for module, name, _ in CONSTANTS])
    trials = []
    for change in (np.zeros(count), *STEP * np.eye(count)):
        _use(used + change)
        trials.append({site: _fit_at(site) for site in sites})
    # Each site counts the same, whatever its number of masts and the size of its errors.
    sizes = {site: np.linalg.norm(trials[0][site].residuals) for site in sites}
    prior = np.log([value for _, _, value in CONSTANTS]) - used
    print("| Site | With the constants in use | Left out of the fit |\n|---|---|---|")
    for left in sites:
        start, *moved = (
            np.concatenate([trial[site].residuals / sizes[site] for site in sites if site != left])
            for trial in trials
        )
        slopes = (np.array(moved) - start) / STEP
        normal = slopes @ slopes.T + PULL * np.eye(count)
        _use(used + np.linalg.solve(normal, PULL * prior - slopes @ start))
        print(f"| {left} | {trials[0][left].text} | {_fit_at(left).text} |", flush=True)


if __name__ == "__main__":
    main()
