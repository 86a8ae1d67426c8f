"""Where QGIS looks for a file's style: within a GeoPackage, or in a `.qml` file of its name."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path

from ..core.errors import OutputError

# The style's root element has this attribute, with the extension of the file that it is for.
STYLE_OWNER = "windmassFile"

STYLED = (".tif", ".tiff", ".shp", ".geojson", ".fgb", ".gpkg")
LAYER_FILES = (*STYLED, ".asc", ".csv", ".gml", ".hgt", ".img", ".kml", ".nc", ".sqlite", ".vrt")
# A run's GeoPackages hold their own style, and its NetCDF files come to no harm from another's.
_UNAFFECTED = (".gpkg", ".nc")
_STYLE_FIELDS = ("f_table_catalog", "f_table_schema", "styleSLD", "description", "owner", "ui")


def save_style(path: Path, style: str) -> None:
    """Save QML text as the default style of the file at `path`."""
    if path.suffix.lower() != ".gpkg":
        path.with_suffix(".qml").write_text(style, encoding="utf-8")
        return
    # The plugin must load without GDAL.
    from osgeo import gdal, ogr

    from ..core.gdal_calls import gdal_failures

    with gdal_failures(OutputError, f"'{path.name}' cannot be written. Check the disk's space."):
        dataset = gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_UPDATE)
        try:
            layer = dataset.GetLayer(0)
            cells = dict.fromkeys(_STYLE_FIELDS, "") | {
                "f_table_name": layer.GetName(),
                "f_geometry_column": layer.GetGeometryColumn(),
                "styleName": "WindMass",
                "styleQML": style,
            }
            table = dataset.CreateLayer("layer_styles", None, ogr.wkbNone, ["FID=id"])
            for name in cells:
                table.CreateField(ogr.FieldDefn(name, ogr.OFTString))
            is_default = ogr.FieldDefn("useAsDefault", ogr.OFTInteger)
            is_default.SetSubType(ogr.OFSTBoolean)
            table.CreateField(is_default)
            table.CreateField(ogr.FieldDefn("update_time", ogr.OFTDateTime))
            row = ogr.Feature(table.GetLayerDefn())
            for name, cell in {**cells, "useAsDefault": 1}.items():
                row.SetField(name, cell)
            table.CreateFeature(row)
        finally:
            del dataset


def namesakes(target: Path, outputs: Collection[Path]) -> list[Path]:
    """Return the files, there already or among `outputs`, that would take `target`'s style."""
    others = (target.with_suffix(s) for s in LAYER_FILES if s != target.suffix.lower())
    return [
        path
        for path in others
        if (path.suffix not in _UNAFFECTED if path in outputs else path.exists())
    ]


def stale_styles(target: Path) -> list[Path]:
    """Return the style file that describes `target`'s old contents, if there is one."""
    style, suffix = target.with_suffix(".qml"), target.suffix.lower()
    if suffix not in STYLED or not style.is_file():
        return []
    is_ours = f'{STYLE_OWNER}="{suffix}"'.encode() in style.read_bytes()
    return [style] if is_ours or (target.exists() and not namesakes(target, ())) else []
