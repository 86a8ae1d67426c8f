"""Writing the wind vectors' points, or other features, as a vector file."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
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
    """Write the wind vectors' points, as `write_features` does."""
    geometry = ogr.Geometry(ogr.wkbPoint)

    def at(place: complex) -> ogr.Geometry:
        geometry.SetPoint_2D(0, place.real, place.imag)
        return geometry

    rows = ((at(place), cells) for place, cells in points.rows(progress))
    fields = dict.fromkeys(points.fields, float)
    write_features(path, points.crs, ogr.wkbPoint, fields, rows, metadata)


def write_features(
    path: Path,
    crs_text: str,
    kind: int,
    fields: Mapping[str, type],
    rows: Iterable[tuple[ogr.Geometry, Sequence[float | None]]],
    metadata: Mapping[str, str],
) -> None:
    """Write features in the format of the path's extension. Only a GeoPackage keeps metadata."""
    driver, crs = POINT_DRIVERS[path.suffix.lower()[1:]], spatial_reference(crs_text)
    if driver == "GeoJSON" and not crs.GetAuthorityCode(None):
        raise OutputError(f"GeoJSON cannot hold the DEM's CRS. Save '{path.stem}' as a GeoPackage.")
    with gdal_failures(OutputError, f"'{path.name}' cannot be written. Check the disk's space."):
        dataset = gdal.GetDriverByName(driver).Create(str(path), 0, 0, 0, gdal.GDT_Unknown)
        try:
            as_text = "GEOMETRY=AS_XY" if kind == ogr.wkbPoint else "GEOMETRY=AS_WKT"
            layer = dataset.CreateLayer(path.stem, crs, kind, [as_text] if driver == "CSV" else [])
            for name, cell_type in fields.items():
                field_type = ogr.OFTInteger if cell_type is int else ogr.OFTReal
                layer.CreateField(ogr.FieldDefn(name, field_type))
            if driver == "GPKG":
                layer.SetMetadata(dict(metadata))
            layer.StartTransaction()
            definition = layer.GetLayerDefn()
            for geometry, cells in rows:
                feature = ogr.Feature(definition)
                feature.SetGeometry(geometry)
                for index, cell in enumerate(cells):
                    if cell is not None:
                        feature.SetField(index, cell)
                layer.CreateFeature(feature)
            layer.CommitTransaction()
        finally:
            del dataset
