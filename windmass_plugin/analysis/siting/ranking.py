"""From the ground that passed the rules to ranked polygons with their wind."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from osgeo import gdal, ogr
from scipy.ndimage import label

from ...core.errors import OutputError
from ...core.gdal_calls import cancellable, gdal_failures, scratch_layers
from ...core.progress import Progress
from ...core.wind_classes import wind_class
from ...reading.rasters.raster import in_memory
from ..hub_maps import HubMaps
from .plots import Plots

# A longer side would leave its place when the site is drawn in another CRS.
_LONGEST_SIDE_M = 500.0


class CandidateSite(NamedTuple):
    """One piece of ground. Its wind is the mean by area, and NaN where that is unknown."""

    rank: int
    area_km2: float
    speed: float  # m/s
    power: float  # W/m²
    wind_class: int  # of that power
    uncertainty: float  # one standard deviation of the speed, in m/s
    capacity_factor: float  # gross
    shape: str  # WKT in the resource's CRS


def ranked_sites(
    mask: np.ndarray, maps: HubMaps, height: float, plots: Plots, progress: Progress
) -> list[CandidateSite]:
    """Return the mask's pieces by their capacity factor if that is known, or else by power."""
    numbers, count = label(mask)
    areas = plots.sums(numbers, count)
    # A site's cells err together, so its uncertainty is their mean.
    means = HubMaps(*(plots.sums(numbers, count, values) / areas for values in maps))
    merit = np.where(np.isnan(means.capacity_factor), means.power, means.capacity_factor)
    classes, shapes = wind_class(means.power, height), _outlines(numbers, plots, progress)
    return [
        CandidateSite(
            rank,
            float(areas[k]),
            float(means.speed[k]),
            float(means.power[k]),
            int(classes[k]),
            float(means.uncertainty[k]),
            float(means.capacity_factor[k]),
            shapes[k + 1],
        )
        # Among equals, the larger comes first.
        for rank, k in enumerate(np.lexsort((-areas, -merit.astype(np.float32))), 1)
    ]


def _outlines(numbers: np.ndarray, plots: Plots, progress: Progress) -> dict[int, str]:
    """Return the valid multipolygon of each number but 0, as WKT."""
    position, outlines = plots.geotransform(), {}
    with gdal_failures(OutputError, "The sites cannot be turned into polygons."):
        raster, mask = (
            in_memory(values, position, plots.resource.crs)
            for values in (numbers, (numbers > 0).astype(np.uint8))
        )
        scratch = scratch_layers()
        layer = scratch.CreateLayer("sites", None, ogr.wkbPolygon)
        layer.CreateField(ogr.FieldDefn("number", ogr.OFTInteger))
        with cancellable(progress) as callback:
            bands = raster.GetRasterBand(1), mask.GetRasterBand(1)
            gdal.Polygonize(*bands, layer, 0, callback=callback)
        for feature in layer:
            progress.check()
            # GDAL lets a ring touch itself at a corner, which this mends.
            shape = feature.GetGeometryRef().Buffer(0)
            shape.Segmentize(_LONGEST_SIDE_M / plots.side * abs(position[1]))
            outlines[feature.GetField(0)] = ogr.ForceToMultiPolygon(shape).ExportToWkt()
    return outlines
