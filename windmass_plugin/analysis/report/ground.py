"""The ground under a resource's cells: their true areas, and which of them lie in the rim."""

from __future__ import annotations

import numpy as np
from osgeo import gdal, ogr
from scipy.interpolate import RectBivariateSpline

from ...core.errors import InputError
from ...core.gdal_calls import gdal_failures, scratch_layers
from ...core.geometry.frame import Frame
from ...reading.rasters.raster import RasterReader, in_memory

_PROBES_A_SIDE = 33


def cell_km2(raster: RasterReader, frame: Frame) -> np.ndarray:
    """Return each cell's area on the ground. In degrees or in Web Mercator they all differ."""
    shape = raster.band.YSize, raster.band.XSize
    rows, columns = (np.linspace(0, max(n - 1, 1), _PROBES_A_SIDE) for n in shape)
    corner, east, south = (
        frame.from_map(raster.place(columns + across, rows[:, None] + down))
        for across, down in ((0, 0), (1, 0), (0, 1))
    )
    probes = abs(((east - corner).conjugate() * (south - corner)).imag) / 1e6
    between = RectBivariateSpline(rows, columns, probes, kx=1, ky=1)
    return np.asarray(between(*map(np.arange, shape)), np.float32)


def rim_cells(raster: RasterReader, rim: str) -> np.ndarray:
    """Return a mask of the cells whose centres lie in `rim`, which is WKT or empty."""
    burnt = np.zeros((raster.band.YSize, raster.band.XSize), np.float32)
    if rim:
        with gdal_failures(InputError, f"{raster.name} has an unreadable rim. Make it again."):
            target, scratch = in_memory(burnt, raster.geotransform, raster.crs), scratch_layers()
            layer = scratch.CreateLayer("rim", raster.crs)
            feature = ogr.Feature(layer.GetLayerDefn())
            feature.SetGeometry(ogr.CreateGeometryFromWkt(rim))
            layer.CreateFeature(feature)
            gdal.RasterizeLayer(target, [1], layer, burn_values=[1])
            target.FlushCache()
    return burnt > 0
