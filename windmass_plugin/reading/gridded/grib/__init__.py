"""GRIB of editions 1 and 2. The headers are read here, since GDAL hides the winds' north."""
