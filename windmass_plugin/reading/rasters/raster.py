"""One band of a raster file, read only where and as finely as the model needs."""

from __future__ import annotations

import math
import os
import uuid
import weakref
from collections.abc import Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike
from osgeo import gdal, gdal_array, osr

from ...core.errors import InputError
from ...core.gdal_calls import GDAL_VERSION, cancellable, gdal_failures
from ...core.geometry.crs import as_wkt, spatial_reference, transform
from ...core.geometry.layout import GeoTransform, Layout, bounds, outline
from ...core.progress import Progress, listed
from .netcdf_axes import implied_crs
from .opening import open_raster, unreadable

# More samples than this along a cell's side no longer change its mean.
_SAMPLES_PER_CELL = 4
# Reading leaves under twice as many, and a diagonal is √2 sides.
_CELL_DIAGONAL_PIXELS = 3 * _SAMPLES_PER_CELL
_STRIP_PIXELS = 4_000_000


class _MemoryFile:
    """The path of a file in GDAL's memory, which is freed when nothing refers to it any more."""

    def __init__(self) -> None:
        self._path = f"/vsimem/windmass-{uuid.uuid4().hex}/array.tif"
        weakref.finalize(self, gdal.Unlink, self._path)

    def __fspath__(self) -> str:
        return self._path


@dataclass(frozen=True)
class Raster:
    """A band of a file that GDAL reads. `crs` overrides the file's; `nodata` adds to it."""

    path: str | os.PathLike[str]
    band: int = 1
    crs: str | None = None
    nodata: tuple[tuple[float, float], ...] = ()  # ranges, ends included

    def files(self) -> list[str]:
        """Return the raster's own file and those that it is made of, such as a VRT's tiles."""
        with suppress(InputError), gdal_failures(InputError, "Reported when it is read."):
            return open_raster(os.fspath(self.path), "A raster").GetFileList() or []
        return []

    @classmethod
    def from_array(cls, values: ArrayLike, geotransform: Sequence[float], crs: str) -> Raster:
        """Return a raster in memory, from (rows, columns) values with NaN for no data.

        `geotransform` is in GDAL's order: west, pixel width, 0, north, 0, minus the pixel height.
        """
        cells = np.ma.filled(np.ma.asarray(values, float), np.nan)
        if cells.ndim != 2 or len(geotransform) != 6:
            raise InputError(
                "A raster needs (rows, columns) values and a geotransform of six numbers."
            )
        file = _MemoryFile()
        with gdal_failures(InputError, "The array cannot be made a raster."):
            source = in_memory(cells, cast(GeoTransform, geotransform), spatial_reference(crs))
            gdal.GetDriverByName("GTiff").CreateCopy(os.fspath(file), source)
        return cls(file)

    @classmethod
    def of(cls, source: str | os.PathLike[str] | Raster) -> Raster:
        """Return `source` if it is a raster, or else the first band of the file that it names."""
        if not isinstance(source, (Raster, str, os.PathLike)):
            raise InputError(
                f"A {type(source).__name__} does not say where it lies. Give a path, or use "
                "Raster.from_array(values, geotransform, crs)."
            )
        return source if isinstance(source, Raster) else cls(source)


@dataclass(frozen=True, eq=False)
class Patch:
    """A part of a raster in memory, with NaN for no data. `pixel` is its spacing in metres."""

    values: np.ndarray
    geotransform: GeoTransform
    crs: osr.SpatialReference
    pixel: float

    def on_lattice(self, layout: Layout, progress: Progress, refine: str = "cubic") -> np.ndarray:
        """Resample to the lattice, as (ny, nx) from the south.

        Cells take the mean of their pixels. If they are finer, GDAL's method `refine` interpolates.
        """
        lattice = layout.lattice
        method = "average" if lattice.cell >= 0.99 * self.pixel else refine
        target = (lattice.ny, lattice.nx), layout.lattice_geotransform, layout.frame.crs
        return self._warped(self.values, *target, method, progress)[::-1]

    def coverage(self, layout: Layout, progress: Progress) -> np.ndarray:
        """Return a mask of the map's pixels that lie mostly over data."""
        known = np.isfinite(self.values).astype(np.float32)
        target = layout.shape, layout.geotransform, layout.frame.map_crs
        method = "average" if layout.lattice.cell > self.pixel else "near"
        return np.nan_to_num(self._warped(known, *target, method, progress)) >= 0.5

    def _warped(
        self,
        values: np.ndarray,
        shape: tuple[int, int],
        geotransform: GeoTransform,
        crs: osr.SpatialReference,
        method: str,
        progress: Progress,
    ) -> np.ndarray:
        def warp(cells: np.ndarray, position: GeoTransform) -> np.ndarray:
            result = np.full(shape, np.nan)
            with gdal_failures(InputError, "A raster cannot be resampled. Check its CRS."):
                source = in_memory(cells, position, self.crs)
                target = in_memory(result, geotransform, crs)
                with cancellable(progress) as callback:
                    gdal.Warp(
                        target, source, resampleAlg=method, errorThreshold=0, callback=callback
                    )
                target.FlushCache()
            return result

        if method != "average" or GDAL_VERSION >= 3060000:
            return warp(values, self.geotransform)
        # Older GDAL gives no mean for a cell that juts out of the raster. Newer GDAL lets the
        # edge's pixels stand for what is missing, so do the same.
        border, position = self._border()
        is_outside = np.isnan(warp(np.pad(values, border, constant_values=np.nan), position))
        return np.where(is_outside, np.nan, warp(np.pad(values, border, "edge"), position))

    def _border(self) -> tuple[list[tuple[int, int]], GeoTransform]:
        """The widths of a border beyond which no cell juts out, and the geotransform with it."""
        x, across_x, down_x, y, across_y, down_y = self.geotransform
        rows = columns = _CELL_DIAGONAL_PIXELS
        if self.crs.IsGeographic() and (self.values.shape[1] + 2 * columns) * abs(across_x) > 360:
            columns = 0  # GDAL wraps the longitudes only of a raster that spans at most 360°.
        x, y = x - columns * across_x - rows * down_x, y - columns * across_y - rows * down_y
        return [(rows, rows), (columns, columns)], (x, across_x, down_x, y, across_y, down_y)


def in_memory(
    values: np.ndarray, geotransform: GeoTransform, crs: osr.SpatialReference
) -> gdal.Dataset:
    """Return a GDAL dataset that shares its memory with `values`."""
    dataset = gdal_array.OpenArray(values)
    dataset.SetGeoTransform([float(number) for number in geotransform])
    dataset.SetProjection(as_wkt(crs))
    dataset.GetRasterBand(1).SetNoDataValue(math.nan)
    return dataset


class RasterReader:
    """An opened `Raster`. `role`, such as "The DEM", starts the messages about it."""

    def __init__(
        self, raster: Raster, role: str, *, categorical: bool = False, needs_crs: bool = True
    ) -> None:
        self._raster = raster
        # A NetCDF variable's path ends in file.nc":variable.
        file = os.path.basename(raster.path).replace('":', ":")
        self.name = f"{role} '{file}'"
        self._unreadable = unreadable(self.name)
        # Overviews may have been built by averaging, which invents codes.
        options = ("OVERVIEW_LEVEL=NONE",) if categorical else ()
        self.dataset = open_raster(os.fspath(raster.path), self.name, options)
        with gdal_failures(InputError, self._unreadable):
            count = self.dataset.RasterCount
            geotransform = self.dataset.GetGeoTransform(can_return_null=True)
            self.wkt: str = raster.crs or self.dataset.GetProjection() or implied_crs(self.dataset)
            parts = [] if count else [path for path, _ in self.dataset.GetSubDatasets()]
        if parts:
            raise InputError(
                f"{self.name} holds several variables. Add the right one to the project and "
                f"choose that layer, or give one of: {listed(parts, 4)}."
            )
        if not 1 <= raster.band <= count:
            raise InputError(f"{self.name} has {count} bands, and no band {raster.band}.")
        if needs_crs and self.crs and geotransform is None:
            raise InputError(f"{self.name} has no position on the map. Georeference it first.")
        self.geotransform: GeoTransform = geotransform or self.dataset.GetGeoTransform()
        self.band = self.dataset.GetRasterBand(raster.band)
        self.pixels: int = self.band.XSize * self.band.YSize

    def for_band(self, raster: Raster) -> RasterReader:
        """Return a reader of another band of the same file."""
        other = copy(self)
        other._raster, other.band = raster, self.dataset.GetRasterBand(raster.band)
        return other

    @cached_property
    def crs(self) -> osr.SpatialReference:
        if not self.wkt:
            raise InputError(
                f"{self.name} has no CRS. Set the layer's CRS in its properties, or use "
                "Raster > Projections > Assign Projection."
            )
        return spatial_reference(self.wkt)

    @property
    def corners(self) -> np.ndarray:
        """The raster's four corners, as x + iy in its CRS."""
        return self.place(
            np.array([0, 1, 0, 1]) * self.band.XSize, np.array([0, 0, 1, 1]) * self.band.YSize
        )

    def read(self, layout: Layout, progress: Progress) -> Patch:
        """Read the part under the lattice, with scale and offset applied."""
        (left, top), (width, height), spacing = self._window(layout)
        steps = [max(1, int(layout.lattice.cell / (_SAMPLES_PER_CELL * s))) for s in spacing]
        nx, ny = math.ceil(width / steps[0]), math.ceil(height / steps[1])
        dx, dy = width / nx, height / ny
        values = np.empty((ny, nx), dtype=np.float32)
        for rows in progress.blocks(ny, max(1, int(_STRIP_PIXELS / (width * dy)))):
            first, last = top + rows.start * dy, min(top + rows.stop * dy, top + height)
            window = left, first, width, last - first, nx, rows.stop - rows.start
            values[rows] = self.strip(window)
            progress.advance(rows.stop / ny)
        origin = self.place(left, top)
        across, down = self.place(left + dx, top) - origin, self.place(left, top + dy) - origin
        geotransform = origin.real, across.real, down.real, origin.imag, across.imag, down.imag
        return Patch(values, geotransform, self.crs, max(spacing[0] * dx, spacing[1] * dy))

    def overlaps(self, layout: Layout) -> bool:
        """Return whether any of the raster lies under the lattice."""
        with suppress(InputError):
            return bool(self._window(layout))
        return False

    def pixel_size(self, layout: Layout) -> float:
        """Return the mean side of a pixel under the lattice, in metres."""
        return float(self._window(layout)[2].mean())

    def strip(self, window: tuple[float, ...]) -> np.ndarray:
        """Read a window, given as to GDAL's `ReadAsArray`, with NaN for no data."""
        band = self.band
        with gdal_failures(InputError, self._unreadable):
            raw = band.ReadAsArray(*window, buf_type=gdal.GDT_Float64)
            missing = ~(np.abs(raw) < 1e30)
            if band.GetMaskFlags() != gdal.GMF_ALL_VALID:
                missing |= band.GetMaskBand().ReadAsArray(*window) == 0
        raw[missing] = np.nan
        values = raw * (band.GetScale() or 1.0) + (band.GetOffset() or 0.0)
        for lowest, highest in self._raster.nodata:
            values[(values >= lowest) & (values <= highest)] = np.nan
        return values

    def place(self, column: Any, row: Any) -> Any:
        """Return x + iy at pixel coordinates, which may be numbers or arrays."""
        x, across_x, down_x, y, across_y, down_y = self.geotransform
        return complex(x, y) + column * complex(across_x, across_y) + row * complex(down_x, down_y)

    def pixels_at(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the fractional column and row of places. Longitudes may be 360° off."""
        x, y = places.real, places.imag
        if self.crs.IsGeographic():
            x = x + 360 * np.round((self.corners.mean().real - x) / 360)
        i0, ix, iy, j0, jx, jy = gdal.InvGeoTransform(self.geotransform)
        return i0 + ix * x + iy * y, j0 + jx * x + jy * y

    def _window(self, layout: Layout) -> tuple[tuple[int, int], tuple[int, int], np.ndarray]:
        """The first pixel and size of the part under the lattice, and a pixel's sides in m."""
        lattice, frame = layout.lattice, layout.frame
        corner = complex(lattice.west, lattice.south)
        rim = outline(corner, corner + complex(lattice.nx, lattice.ny) * lattice.cell)
        across, down = self.pixels_at(frame.to_crs(rim, self.crs))
        pixels = across + 1j * down
        left = top = width = height = 0
        if np.isfinite(pixels).all():
            low, high = bounds(pixels)
            left, top = (max(0, math.floor(edge) - 2) for edge in (low.real, low.imag))
            width = min(self.band.XSize, math.ceil(high.real) + 2) - left
            height = min(self.band.YSize, math.ceil(high.imag) + 2) - top
        if width <= 0 or height <= 0:
            raise InputError(f"{self.name} does not overlap the map's area. Check its CRS.")
        i, j = left + width / 2, top + height / 2
        probes = np.array([self.place(i, j), self.place(i + 0.1, j), self.place(i, j + 0.1)])
        probes = transform(probes, self.crs, frame.crs)
        return (left, top), (width, height), 10 * abs(probes[1:] - probes[0])
