"""The places at which further masts would most reduce the uncertainty over some ground."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from osgeo import gdal, ogr

from ...core.errors import InputError
from ...core.gdal_calls import gdal_failures, scratch_layers
from ...core.progress import Progress
from ...reading.terrain.dem import Terrain
from .mapping import Uncertainty, sample_of
from .period import HALF_YEAR_OVERLAP
from .sensors import ANEMOMETER_ERROR
from .sources import Sources

_TARGETS, _CANDIDATES = 400, 150
# A new mast is taken to measure for a year, and to be corrected to the long term.
_NEW_MAST_ERROR = math.hypot(ANEMOMETER_ERROR, HALF_YEAR_OVERLAP / math.sqrt(2))
# A mast that removes less than this share of the uncertainty is not worth proposing.
_LEAST_GAIN = 0.002


class NextMasts(NamedTuple):
    """Proposed masts, best first, as (masts,) arrays. Each counts on those before it."""

    x: np.ndarray  # in the map's CRS, like y
    y: np.ndarray
    height: np.ndarray  # m
    speed: np.ndarray  # the mapped mean at that height, in m/s
    before: np.ndarray  # the RMS uncertainty over the ground, as a share of the speed
    after: np.ndarray


def pixels_within(polygons: Sequence[str], terrain: Terrain) -> np.ndarray:
    """Return the pixels of the flattened map that have terrain and touch the WKT polygons."""
    rows, columns = terrain.mapped.shape
    with gdal_failures(InputError, "The areas for the next mast cannot be read. Give polygons."):
        shapes, mask = scratch_layers(), gdal.GetDriverByName("MEM").Create("", columns, rows)
        layer = shapes.CreateLayer("areas", terrain.layout.frame.map_crs)
        mask.SetGeoTransform(terrain.layout.geotransform)
        mask.SetSpatialRef(terrain.layout.frame.map_crs)
        for text in polygons:
            feature = ogr.Feature(layer.GetLayerDefn())
            feature.SetGeometry(ogr.CreateGeometryFromWkt(text))
            layer.CreateFeature(feature)
        gdal.RasterizeLayer(mask, [1], layer, burn_values=[1], options=["ALL_TOUCHED=TRUE"])
        pixels = np.flatnonzero(mask.ReadAsArray() & terrain.mapped)
    if not len(pixels):
        raise InputError(
            "The areas for the next mast lie outside the map. Check them and their CRS."
        )
    return pixels


def propose_masts(
    uncertainty: Uncertainty, count: int, ground: np.ndarray | None, progress: Progress
) -> NextMasts:
    """Propose up to `count` masts of the top level's height, one after another.

    `ground` holds the pixels that matter and on which a mast may stand; by default, the promising.
    """
    level, pixels = (
        len(uncertainty.levels) - 1,
        uncertainty.promising() if ground is None else ground,
    )
    # A mast in the rim would pass the rim's own error on to the rest.
    inner = pixels[~uncertainty.is_in_rim(pixels)]
    targets, candidates = (
        sample_of(pixels, _TARGETS),
        sample_of(inner if len(inner) else pixels, _CANDIDATES),
    )
    at, masts = uncertainty.locations(level, targets), uncertainty.locations(level, candidates)

    def left_by(sources: Sources) -> float:
        progress.check()
        return math.sqrt(np.mean(sum(uncertainty.parts(sources, at, targets).values())))

    sources, chosen = uncertainty.sources(level), list[int]()
    left = [left_by(sources)]
    for done in range(count):
        trials = [sources.with_mast(masts([k]), _NEW_MAST_ERROR) for k in range(len(candidates))]
        results = np.array(
            [np.inf if k in chosen else left_by(each) for k, each in enumerate(trials)]
        )
        best = int(results.argmin())
        if results[best] > (1 - _LEAST_GAIN) * left[-1]:
            progress.log(
                f"No {'further ' * bool(chosen)}mast would reduce the uncertainty notably."
            )
            break
        sources, chosen, left = trials[best], [*chosen, best], [*left, results[best]]
        progress.advance((done + 1) / count)
    if chosen:
        progress.log(
            f"The best place for a mast of {uncertainty.levels[level]:g} m would take the "
            f"uncertainty of {'the windiest fifth of the map' if ground is None else 'the areas'} "
            f"from {left[0]:.1%} to {left[1]:.1%}."
        )
    picked, layout = candidates[chosen], uncertainty.terrain.layout
    places = layout.map_places(*np.divmod(picked, layout.shape[1])).diagonal()
    heights, speeds = masts.heights[chosen], uncertainty.speeds(level)[0][picked]
    return NextMasts(
        places.real, places.imag, heights, speeds, np.array(left[:-1]), np.array(left[1:])
    )
