"""The CRS that a NetCDF file implies by its axes. The CF conventions let it state none."""

from __future__ import annotations

import re
from contextlib import suppress

from osgeo import gdal

from ...core.errors import InputError
from ...core.formats import WGS84
from ...core.gdal_calls import gdal_failures
from ...core.geometry.crs import as_wkt, spatial_reference

# A rotated pole's axes are in plain "degrees", and so do not match.
_LATITUDE, _LONGITUDE = r"degrees?_?(north|n)", r"degrees?_?(east|e)"


def implied_crs(dataset: gdal.Dataset) -> str:
    """Return WGS 84 as WKT for NetCDF with rows of latitude and columns of longitude, or ""."""
    if dataset.GetDriver().ShortName != "netCDF" or not dataset.RasterCount:
        return ""
    with suppress(InputError), gdal_failures(InputError, "It implies no CRS then."):
        variable = dataset.GetRasterBand(1).GetMetadataItem("NETCDF_VARNAME")
        file = gdal.OpenEx(dataset.GetFileList()[0], gdal.OF_MULTIDIM_RASTER)
        array = file.GetRootGroup().OpenMDArray(variable)
        axes = [each.GetIndexingVariable() for each in array.GetDimensions()[-2:]] if array else []
        units = " ".join(axis.GetUnit().strip() for axis in axes if axis)
        if re.fullmatch(f"{_LATITUDE} {_LONGITUDE}", units, re.IGNORECASE):
            return as_wkt(spatial_reference(WGS84))
    return ""
