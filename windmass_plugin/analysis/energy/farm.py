"""The total yield of a farm's turbines."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...core.progress import Progress


class TurbineYields(NamedTuple):
    """The yield of given turbines, as (turbines,) arrays; NaN for one off the map."""

    hub_height: np.ndarray  # m
    energy: np.ndarray  # gross, in MWh a year
    capacity_factor: np.ndarray  # gross
    speed: np.ndarray  # the mean at the hub, in m/s
    air_density: np.ndarray  # kg/m³
    p50: np.ndarray  # net, in MWh a year, like p75 and p90
    p75: np.ndarray
    p90: np.ndarray
    uncertainty: np.ndarray  # one standard deviation of the speed, in m/s


class FarmYield(NamedTuple):
    """The totals in MWh a year of the turbines that stand on the map; NaN if none does."""

    turbine_count: int
    energy: float  # gross
    p50: float  # net, like p75 and p90
    p75: float
    p90: float


def farm_yield(turbines: TurbineYields, progress: Progress) -> FarmYield:
    """Add up the turbines, and log the totals.

    A farm's turbines rest on the same masts and the same model, so they all err together. The
    farm's P90 is then the sum of theirs, and nothing averages out.
    """
    on_map = np.isfinite(turbines.energy)
    count = int(on_map.sum())
    if not count:
        progress.warn("No turbine stands on the map, so the farm has no totals.")
        return FarmYield(0, math.nan, math.nan, math.nan, math.nan)
    gross, *net = (float(getattr(turbines, name)[on_map].sum()) for name in FarmYield._fields[1:])
    known = ", ".join(
        f"{name.upper()} {total:,.0f}"
        for name, total in zip(FarmYield._fields[2:], net)
        if math.isfinite(total)
    )
    progress.log(f"The farm's total in MWh a year: gross {gross:,.0f}; net {known}.")
    if count < len(on_map):
        progress.warn(f"The farm's totals hold only {count} of its {len(on_map)} turbines.")
    return FarmYield(count, gross, *net)
