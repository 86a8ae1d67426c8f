"""WAsP's turbine files, which are XML with a table in watts for each air density."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from osgeo import gdal

from ...core.errors import InputError
from ...core.gdal_calls import gdal_failures
from ...core.progress import Progress
from ...core.quantities import STANDARD_DENSITY
from ..importing.documents import Document
from ..importing.files import decoded
from ..stations.values import number
from .power_curve import PowerCurve, power_curve_from

_Element = list  # as GDAL gives it: its kind, its name, and then its attributes and children


def is_wtg(document: Document) -> bool:
    """Return whether the file describes a turbine as WAsP does."""
    return b"<WindTurbineGenerator" in document.data[:4000].replace(b"\0", b"")


def curve_in_wtg(document: Document, density: float, name: str, progress: Progress) -> PowerCurve:
    """Return the curve whose air density is nearest to `density` kg/m³."""
    text = decoded(document, None, progress.muted())
    with gdal_failures(InputError, f"{name} is damaged. Export it again."):
        root = gdal.ParseXMLString(text[text.index("<WindTurbineGenerator") :])
        tables = list(_elements(root, "PerformanceTable"))
    if not tables:
        raise InputError(f"{name} has no table of performance. Export it again.")
    densities = np.array([_attribute(table, "AirDensity", STANDARD_DENSITY) for table in tables])
    chosen = int(abs(densities - density).argmin())
    table, own = tables[chosen], float(densities[chosen])
    progress.log(f"{name} is that for an air density of {own:g} kg/m³.")
    if (densities == own).sum() > 1:
        progress.warn(f"{name} has several modes at that density. The first is taken.")
    rows = [
        [_attribute(point, key) for key in ("WindSpeed", "PowerOutput")]
        for point in _elements(table, "DataPoint")
    ]
    speeds, watts = np.reshape(rows, (-1, 2)).T
    curve = power_curve_from(speeds, watts / 1000, name)
    strategy = next(_elements(table, "StartStopStrategy"), [])
    ends = (
        _attribute(strategy, "LowSpeedCutIn", curve.speeds[0]),
        _attribute(strategy, "HighSpeedCutOut", curve.speeds[-1]),
    )
    # The table may stop at the rated power, or go on beyond the cut-out.
    running = np.union1d(
        curve.speeds[(curve.speeds > ends[0]) & (curve.speeds < ends[1])],
        [max(ends[0], curve.speeds[0]), ends[1]],
    )
    return power_curve_from(
        running, np.interp(running, curve.speeds, curve.kilowatts), name
    )._replace(density=own)


def _elements(parent: _Element, name: str) -> Iterator[_Element]:
    for child in parent[2:]:
        if child[0] == gdal.CXT_Element:
            yield from [child] if child[1] == name else _elements(child, name)


def _attribute(element: _Element, name: str, default: float = math.nan) -> float:
    values = (
        number(each[2][1])
        for each in element[2:]
        if each[:2] == [gdal.CXT_Attribute, name] and each[2:]
    )
    return next((value for value in values if math.isfinite(value)), default)
