"""The plots that sites are made of: the resource's cells, split to follow the DEM's pixels."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
from osgeo import gdal, ogr, osr

from ...core.errors import InputError
from ...core.gdal_calls import cancellable, gdal_failures, scratch_layers
from ...core.geometry.crs import transform
from ...core.geometry.frame import Frame, local_crs
from ...core.geometry.layout import GeoTransform, bounds
from ...core.progress import Progress
from ...reading.rasters.raster import RasterReader, in_memory
from ..report.ground import cell_km2

_MOST_PLOTS, _SMALLEST_PLOT_M = 8_000_000, 10.0
_SHAPES_AT_ONCE = 5000


@dataclass(frozen=True, eq=False)
class Plots:
    """Each cell of a resource as `split` × `split` plots. Masks have rows from the north."""

    resource: RasterReader
    split: int
    side: float  # of a plot, in metres
    cell_km2: np.ndarray  # the true area of each of the resource's cells
    metric: osr.SpatialReference  # true metres, with the origin at the map's centre

    @classmethod
    def of(cls, resource: RasterReader, dem: RasterReader) -> Plots:
        """Return plots about as large as the DEM's pixels, or larger if there would be too many."""
        areas = cell_km2(resource, Frame.for_area(resource.crs, *bounds(resource.corners)))
        cell = 1000 * math.sqrt(areas.mean())
        metric = local_crs(resource.crs, resource.corners.mean())
        wanted = round(cell / max(pixel_side(dem, metric), _SMALLEST_PLOT_M))
        split = max(1, min(wanted, math.isqrt(_MOST_PLOTS // areas.size)))
        return cls(resource, split, cell / split, areas, metric)

    @property
    def shape(self) -> tuple[int, int]:
        rows, columns = self.cell_km2.shape
        return rows * self.split, columns * self.split

    def geotransform(self, top: int = 0, left: int = 0) -> GeoTransform:
        """Return the geotransform of the plots from this row and column on."""
        corner = self.resource.place(left / self.split, top / self.split)
        _, dx, xy, _, yx, dy = (each / self.split for each in self.resource.geotransform)
        return corner.real, dx, xy, corner.imag, yx, dy

    def of_cells(self, values: np.ndarray) -> np.ndarray:
        """Return a map of the resource's cells as one of the plots."""
        return values.repeat(self.split, axis=0).repeat(self.split, axis=1)

    def sums(self, numbers: np.ndarray, count: int, values: np.ndarray | float = 1.0) -> np.ndarray:
        """Return the sum of km² times the cells' `values`, for the plots numbered 1 to `count`."""
        split = self.split
        weights = (self.cell_km2.astype(float) * values / split**2).repeat(split, axis=1).ravel()
        parts = (np.bincount(numbers[k::split].ravel(), weights, count + 1) for k in range(split))
        return sum(parts, np.zeros(count + 1))[1:]

    def km2(self, mask: np.ndarray) -> float:
        """Return the true area of the plots in a mask."""
        return float(self.sums(mask, 1)[0])

    def touched_by(self, shapes: Iterable[ogr.Geometry], progress: Progress) -> np.ndarray:
        """Return a mask of the plots that any part of the shapes, in the map's CRS, reaches."""
        burnt, crs = np.zeros(self.shape, np.uint8), self.resource.crs
        for batch in _batches(iter(shapes)):
            with gdal_failures(InputError, "Some shapes cannot be drawn on the map."):
                target, scratch = in_memory(burnt, self.geotransform(), crs), scratch_layers()
                layer = scratch.CreateLayer("shapes", target.GetSpatialRef())
                for shape in batch:
                    feature = ogr.Feature(layer.GetLayerDefn())
                    feature.SetGeometry(shape)
                    layer.CreateFeature(feature)
                with cancellable(progress) as callback:
                    options = {"options": ["ALL_TOUCHED=TRUE"], "callback": callback}
                    gdal.RasterizeLayer(target, [1], layer, burn_values=[1], **options)
                target.FlushCache()
        return burnt > 0


def pixel_side(raster: RasterReader, metric: osr.SpatialReference) -> float:
    """Return the mean side in metres of a raster's pixel at the origin of `metric`."""
    places = transform(np.array([0, 1, 1j]), metric, raster.crs)
    i, j = raster.pixels_at(places)
    pixels_a_square_metre = abs((i[1] - i[0]) * (j[2] - j[0]) - (i[2] - i[0]) * (j[1] - j[0]))
    if not pixels_a_square_metre > 0:
        raise InputError(f"{raster.name} does not overlap the resource. Check its CRS.")
    return float(pixels_a_square_metre**-0.5)


def _batches(shapes: Iterator[ogr.Geometry]) -> Iterator[list[ogr.Geometry]]:
    while batch := list(islice(shapes, _SHAPES_AT_ONCE)):
        yield batch
