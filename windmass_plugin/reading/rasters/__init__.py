"""Reading any raster that GDAL opens."""
