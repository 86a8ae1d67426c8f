"""The small files that a report's maps draw. They need none of the inputs afterwards."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from osgeo import gdal, ogr

from ...analysis.report.proposals import ListedSite, ListedTurbine
from ...analysis.report.summary import ResourceSummary
from ...core import quantities
from ...core.errors import InputError, OutputError
from ...core.gdal_calls import cancellable, gdal_failures
from ...core.geometry.crs import spatial_reference
from ...core.progress import Progress
from ...core.quantities import SITES, Band, Quantity
from ...reading.rasters.raster import Raster, RasterReader, in_memory
from ..files.geotiff import Georeference, whole_bands, write_bands
from .blocks import LABEL_FIELD, STATIONS, TURBINES

# More than a printed map can show.
_MOST_PIXELS_A_SIDE = 1200
_LEAST_COVERED = 0.95


def write_maps(folder: Path, summary: ResourceSummary, progress: Progress) -> dict[Quantity, Path]:
    """Write the summary's class, speed and any uncertainty, each as a GeoTIFF of one band."""
    maps = {
        quantities.CLASS: ("class", summary.wind_class),
        quantities.SPEED: ("speed", summary.speed),
        quantities.UNCERTAINTY: ("uncertainty", summary.uncertainty),
    }
    where, files = Georeference(summary.crs, summary.geotransform, summary.speed.shape), {}
    for quantity, (name, values) in maps.items():
        if values is not None:
            files[quantity] = path = folder / f"{name}.tif"
            strips = whole_bands([values].__getitem__)
            write_bands(
                path, quantity, strips, [Band(summary.height)], where, {}, progress.part(0, 0)
            )
    return files


def write_terrain(folder: Path, dem: Raster, summary: ResourceSummary, progress: Progress) -> Path:
    """Write the part of the DEM under the resource, in its CRS, to be shaded."""
    reader, path = RasterReader(dem, "The DEM"), folder / "terrain.tif"
    crs, (rows, columns) = spatial_reference(summary.crs), summary.speed.shape
    west, width, _, north, _, height = summary.geotransform
    # As fine as the DEM if that is no larger than the map, since finer pixels would show as steps.
    side = np.clip(max(reader.band.XSize, reader.band.YSize), max(rows, columns), None)
    finer = min(side, _MOST_PIXELS_A_SIDE) / max(rows, columns)
    ny, nx = (max(2, round(finer * count)) for count in (rows, columns))
    heights = np.full((ny, nx), np.nan, np.float32)
    position = west, width * columns / nx, 0.0, north, 0.0, height * rows / ny
    with gdal_failures(InputError, f"{reader.name} cannot be put under the map. Check its CRS."):
        band = gdal.Translate("", reader.dataset, format="VRT", bandList=[dem.band])
        band.SetSpatialRef(reader.crs)
        single = [low for low, high in dem.nodata if low == high][:1]
        target = in_memory(heights, position, crs)
        with cancellable(progress) as callback:
            options = {"srcNodata": single[0]} if single else {}
            gdal.Warp(target, band, resampleAlg="cubicspline", callback=callback, **options)
        target.FlushCache()
    for low, high in dem.nodata:
        heights[(heights >= low) & (heights <= high)] = np.nan
    heights *= reader.band.GetScale() or 1
    heights += reader.band.GetOffset() or 0
    mapped = np.isfinite(summary.speed)[
        np.ix_(np.arange(ny) * rows // ny, np.arange(nx) * columns // nx)
    ]
    covered = np.isfinite(heights[mapped]).mean()
    if not covered:
        raise InputError(
            f"{reader.name} does not overlap the resource. Give the DEM that it was made from."
        )
    if summary.notes.items.get("sea_level") == "true":
        np.fmax(heights, 0, out=heights)
    elif covered < _LEAST_COVERED:
        progress.warn(
            f"{reader.name} covers only {covered:.0%} of the resource, so the rest has no relief."
        )
    with gdal_failures(OutputError, f"'{path.name}' cannot be written. Check the disk's space."):
        packing = ["COMPRESS=DEFLATE", "PREDICTOR=3"]
        gdal.GetDriverByName("GTiff").CreateCopy(
            str(path), in_memory(heights, position, crs), 0, packing
        )
    return path


def write_marks(
    folder: Path,
    summary: ResourceSummary,
    sites: Sequence[ListedSite],
    turbines: Sequence[ListedTurbine],
) -> dict[Quantity, Path]:
    """Write the turbines, the stations on the map, the sites and the rim, if there are any."""
    west, width, _, north, _, height = summary.geotransform
    rows, columns = summary.speed.shape

    def points(named: dict[complex, str]) -> list[tuple[str, str]]:
        return [
            (f"POINT({place.real} {place.imag})", name)
            for place, name in named.items()
            if 0 <= (place.real - west) / width <= columns
            and 0 <= (place.imag - north) / height <= rows
        ]

    marks = {
        TURBINES: points({each.place: each.name for each in turbines}),
        STATIONS: points({complex(s.x, s.y): str(s.name) for s in summary.notes.sensors}),
        SITES: [(site.shape, f"Site {site.rank:g}") for site in sites if site.shape],
        quantities.RIM: [(summary.notes.items["rim"], "")] if summary.rim.any() else [],
    }
    files = {
        kind: folder / f"{kind.title.split()[-1].lower()}.fgb" for kind in marks if marks[kind]
    }
    for kind, path in files.items():
        _write_shapes(path, marks[kind], summary.crs)
    return files


def _write_shapes(path: Path, shapes: Sequence[tuple[str, str]], crs: str) -> None:
    """FlatGeobuf keeps its CRS and is one file, which a project can hold as an attachment."""
    is_points = shapes[0][0].startswith("POINT")
    with gdal_failures(OutputError, f"'{path.name}' cannot be written. Check the disk's space."):
        dataset = gdal.GetDriverByName("FlatGeobuf").Create(str(path), 0, 0, 0, gdal.GDT_Unknown)
        try:
            kind = ogr.wkbPoint if is_points else ogr.wkbMultiPolygon
            layer = dataset.CreateLayer(path.stem, spatial_reference(crs), kind)
            layer.CreateField(ogr.FieldDefn(LABEL_FIELD, ogr.OFTString))
            for wkt, label in shapes:
                feature = ogr.Feature(layer.GetLayerDefn())
                feature.SetGeometry(ogr.ForceTo(ogr.CreateGeometryFromWkt(wkt), kind))
                feature.SetField(LABEL_FIELD, label)
                layer.CreateFeature(feature)
        finally:
            del dataset
