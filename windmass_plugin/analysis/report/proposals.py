"""The turbines and the sites that a report lists, read from their layers' fields."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from osgeo import gdal
from scipy.ndimage import map_coordinates

from ...core.errors import InputError
from ...core.progress import Progress, listed
from ...core.quantities import SITE_FIELDS
from ...reading.stations.columns import find_column
from .summary import ResourceSummary

Cells = Mapping[str, object]
# In the order of `ListedTurbine` and `ListedSite`.
_TURBINE_FIELDS = (
    "height_m",
    "speed_ms",
    "energy_mwh",
    "capacity_factor",
    "p50_mwh",
    "p75_mwh",
    "p90_mwh",
)
_SPEED_TOLERANCE = 0.02


class ListedTurbine(NamedTuple):
    """A turbine as `energy_yield` gave it. Energies are in MWh a year, and NaN where unknown."""

    name: str
    place: complex
    height: float
    speed: float
    gross: float
    capacity_factor: float
    p50: float
    p75: float
    p90: float


class ListedSite(NamedTuple):
    """A ranked area. `shape` is WKT in the resource's CRS."""

    shape: str
    rank: float
    km2: float
    speed: float
    power: float
    wind_class: float
    uncertainty: float


def listed_turbines(rows: Sequence[tuple[complex, Cells]]) -> list[ListedTurbine]:
    """Return the turbines of (place, attributes) rows. One without a name is numbered."""
    if not rows:
        return []
    if "energy_mwh" not in rows[0][1]:
        raise InputError(
            "The turbines have no field 'energy_mwh'. As TURBINES, give the output 'Yield of the "
            "turbines' of 'Energy yield of a turbine'."
        )
    column = find_column("name", None, list(rows[0][1]))
    turbines = []
    for number, (place, cells) in enumerate(rows, 1):
        name = cells[column] if column else None
        name = int(name) if isinstance(name, float) and name.is_integer() else name
        numbers = _numbers(cells, _TURBINE_FIELDS, "TURBINES")
        turbines.append(
            ListedTurbine(f"T{number}" if name in (None, "") else str(name), place, *numbers)
        )
    return turbines


def listed_sites(rows: Sequence[tuple[str, Cells]]) -> list[ListedSite]:
    """Return the sites of (WKT, attributes) rows, the best first."""
    sites = [ListedSite(shape, *_numbers(cells, SITE_FIELDS, "SITES")) for shape, cells in rows]
    if not all(math.isfinite(site.rank) for site in sites):
        raise InputError(
            f"Some sites have no rank. As SITES, give polygons with the fields "
            f"{listed(SITE_FIELDS)}."
        )
    return sorted(sites, key=lambda site: site.rank)


def common_height(turbines: Sequence[ListedTurbine]) -> float | None:
    """Return the hub height that most turbines have, if any has one."""
    heights = [each.height for each in turbines if math.isfinite(each.height)]
    return max(sorted(set(heights), reverse=True), key=heights.count, default=None)


def check_turbines(
    turbines: Sequence[ListedTurbine], summary: ResourceSummary, progress: Progress
) -> None:
    """Warn of turbines without energy, in the rim, or with a wind that is not this resource's."""
    places = np.array([each.place for each in turbines], complex)
    x, dx, xy, y, yx, dy = gdal.InvGeoTransform(summary.geotransform)
    at = np.nan_to_num(
        [y + yx * places.real + dy * places.imag, x + dx * places.real + xy * places.imag], nan=-1
    )
    is_outside = (at < 0) | (at > np.array(summary.speed.shape)[:, None])
    speeds = map_coordinates(summary.speed, at - 0.5, order=1, mode="nearest")
    in_rim = map_coordinates(summary.rim.astype(np.uint8), at - 0.5, order=0, mode="nearest")
    findings: dict[str, list[str]] = {}
    for turbine, outside, speed, rim in zip(turbines, is_outside.T, speeds, in_rim):
        differs = abs(turbine.speed - speed) > _SPEED_TOLERANCE * speed
        if math.isnan(turbine.gross):
            finding = "have no energy, and are not in the totals: {}."
        elif outside.any() or (differs and math.isclose(turbine.height, summary.height)):
            finding = (
                "do not have this resource's wind: {}. They were moved, or their energy is from "
                "another resource. Run 'Energy yield of a turbine' again."
            )
        elif rim:
            finding = "stand in the uncertain rim of the map: {}."
        else:
            continue
        findings.setdefault(finding, []).append(turbine.name)
    for finding, names in findings.items():
        progress.warn(f"These turbines {finding.format(listed(names))}")


def _numbers(cells: Cells, fields: Sequence[str], layer: str) -> list[float]:
    numbers = []
    for name in fields:
        # A shapefile keeps ten letters of a name.
        cell = cells.get(name, cells.get(name[:10]))
        try:
            numbers.append(math.nan if cell in (None, "") else float(str(cell)))
        except ValueError:
            raise InputError(
                f"'{cell}' in the field '{name}' is no number. Correct {layer}."
            ) from None
    return numbers
