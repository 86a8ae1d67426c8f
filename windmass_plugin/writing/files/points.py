"""Writing the wind vectors' points as a vector file."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from osgeo import gdal, ogr

from ...core.errors import OutputError
from ...core.formats import POINT_DRIVERS
from ...core.gdal_calls import gdal_failures
from ...core.geometry.crs import spatial_reference
from ...core.progress import Progress
from ...flow.levels.vectors import VectorPoints


def write_points(
    path: Path, points: VectorPoints, metadata: Mapping[str, str], progress: Progress
) -> None:
    """Write the points in the format of the path's extension. Only a GeoPackage keeps metadata."""
    driver, crs = POINT_DRIVERS[path.suffix.lower()[1:]], spatial_reference(points.crs)
    if driver == "GeoJSON" and not crs.GetAuthorityCode(None):
        raise OutputError(f"GeoJSON cannot hold the DEM's CRS. Save '{path.stem}' as a GeoPackage.")
    with gdal_failures(OutputError, f"'{path.name}' cannot be written. Check the disk's space."):
        dataset = gdal.GetDriverByName(driver).Create(str(path), 0, 0, 0, gdal.GDT_Unknown)
        try:
            options = ["GEOMETRY=AS_XY"] if driver == "CSV" else []
            layer = dataset.CreateLayer(path.stem, crs, ogr.wkbPoint, options)
            for name in points.fields:
                layer.CreateField(ogr.FieldDefn(name, ogr.OFTReal))
            if driver == "GPKG":
                layer.SetMetadata(dict(metadata))
            layer.StartTransaction()
            definition, geometry = layer.GetLayerDefn(), ogr.Geometry(ogr.wkbPoint)
            for place, cells in points.rows(progress):
                feature = ogr.Feature(definition)
                geometry.SetPoint_2D(0, place.real, place.imag)
                feature.SetGeometry(geometry)
                for index, cell in enumerate(cells):
                    if cell is not None:
                        feature.SetField(index, cell)
                layer.CreateFeature(feature)
            layer.CommitTransaction()
        finally:
            del dataset
