"""NetCDF, through GDAL's multidimensional interface."""
