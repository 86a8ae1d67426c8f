"""The file types that outputs can have, by extension; the first is the default."""

RASTER_EXTENSIONS = ("tif", "tiff")
FIELD_EXTENSIONS = ("nc",)
POINT_DRIVERS = {
    "gpkg": "GPKG",
    "shp": "ESRI Shapefile",
    "geojson": "GeoJSON",
    "fgb": "FlatGeobuf",
    "csv": "CSV",
}
