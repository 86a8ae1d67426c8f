"""Resource files whose winds a test chooses, so that it knows every site beforehand."""

import numpy as np
from landscapes import CENTRE, CRS, write_raster
from osgeo import gdal

from windmass.windmass_plugin.core.quantities import CLASS_WIDTH_MS, SPEED_CLASSES

DENSITY, UNCERTAIN_SHARE = 1.2, 0.1
# The mean cube of a Rayleigh distribution, over the cube of its mean.
RAYLEIGH = 6 / np.pi


def rayleigh_power(speed):
    return 0.5 * DENSITY * RAYLEIGH * np.asarray(speed) ** 3


def placing(shape, pixel, centre=CENTRE):
    """The geotransform of a raster of this shape round the centre."""
    rows, columns = shape
    return centre.real - columns * pixel / 2, pixel, 0, centre.imag + rows * pixel / 2, 0, -pixel


def write_resource(path, speeds, cell=100, centre=CENTRE, crs=CRS, **notes):
    """Rayleigh winds with the means `speeds` at 50 m, and a tenth more at 100 m."""
    edges = CLASS_WIDTH_MS * np.arange(SPEED_CLASSES + 1)[:, None, None]
    means, bands = [speeds, 1.1 * speeds], []
    for mean in means:
        shares = -np.diff(np.exp(-np.pi / 4 * (edges / mean) ** 2), axis=0)
        bands += [mean, DENSITY + 0 * mean, *shares]
    bands += [UNCERTAIN_SHARE * mean for mean in means]
    write_raster(path, np.array(bands, np.float32), placing(speeds.shape, cell, centre), crs)
    items = {"resource_format": "2", "levels": "50,100", **notes}
    dataset = gdal.Open(str(path), gdal.GA_Update)
    dataset.SetMetadata({f"WINDMASS_{name.upper()}": text for name, text in items.items()})
    del dataset
    return str(path)


def three_patches():
    """Calm ground of 20 × 20 cells, with windy patches of 12, 24 and 4 cells."""
    speeds = np.full((20, 20), 5.0)
    speeds[2:5, 3:7] = 8.0
    speeds[10:16, 12:14], speeds[10:16, 14:16] = 7.0, 7.6
    speeds[17:19, 1:3] = 9.0
    return speeds
