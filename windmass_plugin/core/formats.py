"""The file types that outputs can have, by extension; the first is the default."""

import os
from typing import Union

RASTER_EXTENSIONS = ("tif", "tiff")
FIELD_EXTENSIONS = ("nc",)
POINT_DRIVERS = {
    "gpkg": "GPKG",
    "shp": "ESRI Shapefile",
    "geojson": "GeoJSON",
    "fgb": "FlatGeobuf",
    "csv": "CSV",
}
PAGE_EXTENSIONS = ("html", "htm")

WGS84 = "EPSG:4326"

FilePath = Union[str, "os.PathLike[str]"]
