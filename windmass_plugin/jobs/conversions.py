"""Power density from any raster of speeds, and wind classes from any raster of power density."""

from __future__ import annotations

import os
import shutil
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from ..analysis.class_areas import ClassArea, class_areas
from ..analysis.conversions import class_strips, power_strips
from ..core.choices import SpeedUnit
from ..core.formats import FilePath
from ..core.progress import Callback, Progress
from ..core.quantities import CLASS, POWER, SPEED, Band, Quantity, as_metadata
from ..core.settings import Settings
from ..reading.rasters.bands import RasterBands, Strips
from ..reading.rasters.raster import Raster
from ..reading.stations.units import SPEED_UNITS
from ..reading.terrain.altitudes import dem_or_altitude
from ..writing.files.geotiff import Georeference, write_bands
from ..writing.outputs import HostOutputs, OutputFiles, Outputs, Writer


class ConvertedRaster(NamedTuple):
    """A converted raster's bands, metadata and CRS, and the classes' areas if they were wanted."""

    bands: Sequence[Band]
    metadata: dict[str, str]
    crs: str
    areas: Sequence[ClassArea] = ()


def convert_to_power(
    speeds: Sequence[Raster],
    ground: FilePath | Raster | float | None,
    settings: Settings,
    outputs: Outputs | None = None,
    callback: Callback | Progress | None = None,
    *,
    height: float | None = None,
    speed_unit: SpeedUnit = SpeedUnit.METRES_PER_SECOND,
    host: HostOutputs | None = None,
) -> ConvertedRaster:
    """Write the power density of some bands of one file, over a DEM or one altitude in metres."""
    progress = Progress.of(callback)
    bands, under = RasterBands(speeds, SPEED, height, progress), dem_or_altitude(ground, progress)
    if settings.weibull_k is None and bands.reader.dataset.GetMetadataItem("WINDMASS_STEPS"):
        progress.warn(
            "These are mean speeds, whose cube is only about half the mean power. Use the mean "
            "power density of 'Wind resource from records' instead."
        )
    rasters = [speeds[0], *([under] if isinstance(under, Raster) else [])]
    files = OutputFiles(
        outputs, ["power"], [file for each in rasters for file in each.files()], host
    )
    strips = power_strips(bands, SPEED_UNITS[speed_unit].si, under, settings, progress.part(0, 0.2))
    notes = {name: settings.described()[name] for name in ("density", "weibull_k")}
    notes["altitude"] = "from a DEM" if isinstance(under, Raster) else f"{under:g}"
    result, write = _converted(bands, speeds[0], POWER, strips, notes)
    files.save({"power": write}, result, progress.part(0.2, 1))
    return result


def convert_to_classes(
    powers: Sequence[Raster],
    outputs: Outputs | None = None,
    callback: Callback | Progress | None = None,
    *,
    height: float | None = None,
    with_areas: bool = False,
    host: HostOutputs | None = None,
) -> ConvertedRaster:
    """Write the wind class of some bands of one file, and find each class's polygon and area."""
    progress = Progress.of(callback)
    bands = RasterBands(powers, POWER, height, progress)
    files = OutputFiles(outputs, ["wind_class"], powers[0].files(), host)
    result, write = _converted(bands, powers[0], CLASS, class_strips(bands), {})
    if not with_areas:
        files.save({"wind_class": write}, result, progress)
        return result
    with TemporaryDirectory() as scratch:
        classes = Path(scratch, "classes.tif")
        write(classes, progress.part(0, 0.4))
        areas = class_areas(classes, bands.reader, bands.heights, progress.part(0.4, 0.9))
        result = result._replace(areas=list(areas))

        def copy(path: Path, _: Progress) -> None:
            for ending in ("", ".aux.xml"):
                shutil.copyfile(f"{classes}{ending}", f"{path}{ending}")

        files.save({"wind_class": copy}, result, progress.part(0.9, 1))
    return result


def _converted(
    bands: RasterBands, source: Raster, quantity: Quantity, strips: Strips, notes: dict[str, str]
) -> tuple[ConvertedRaster, Writer]:
    """The result and the writer of a raster that has the input's cells and keeps its metadata."""
    reader, name = bands.reader, os.path.basename(next(iter(source.files()), source.path))
    earlier = {k: v for k, v in reader.dataset.GetMetadata().items() if k.startswith("WINDMASS_")}
    metadata = earlier | as_metadata({"input": name, **notes})
    where = Georeference(reader.wkt, reader.geotransform, bands.shape)

    def write(path: Path, progress: Progress) -> None:
        write_bands(path, quantity, strips, bands.described, where, metadata, progress)

    return ConvertedRaster(bands.described, metadata, reader.wkt), write
