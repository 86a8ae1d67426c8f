"""The candidate sites as a table of features, and as a vector file."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from pathlib import Path

from osgeo import ogr

from ...analysis.siting.ranking import CandidateSite
from ...core.quantities import SITE_FIELDS
from .points import write_features

FIELDS = {
    name: int if name in ("rank", "class") else float
    for name in (*SITE_FIELDS, "capacity_factor", "height_m")
}


def site_cells(site: CandidateSite, height: float) -> list[float | None]:
    """Return a site's values for `FIELDS`, with None for what is unknown."""
    return [None if math.isnan(cell) else cell for cell in (*site[:-1], height)]


def write_sites(
    path: Path, sites: Sequence[CandidateSite], height: float, crs: str, metadata: Mapping[str, str]
) -> None:
    """Write the sites as multipolygons, in the format of the path's extension."""
    rows = ((ogr.CreateGeometryFromWkt(each.shape), site_cells(each, height)) for each in sites)
    write_features(path, crs, ogr.wkbMultiPolygon, FIELDS, rows, metadata)
