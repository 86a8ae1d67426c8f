"""Writing the made-up sample with which the tutorial starts."""

from __future__ import annotations

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from ..core.errors import OutputError
from ..core.formats import FilePath
from ..core.progress import Callback, Progress
from ..writing.files import sample_site
from ..writing.staging import check_targets, staged

_WRITERS = {
    "synthetic_dem.tif": sample_site.write_dem,
    "synthetic_stations.geojson": sample_site.write_stations,
    "synthetic_records.csv": sample_site.write_records,
    "synthetic_power_curve.csv": sample_site.write_power_curve,
}


class SampleFiles(NamedTuple):
    """Where the sample's files were written."""

    dem: Path
    stations: Path
    records: Path
    power_curve: Path


def write_sample(folder: FilePath, callback: Callback | Progress | None = None) -> SampleFiles:
    """Write a made-up DEM, three stations, their year of records and a power curve to `folder`.

    No file is ever replaced. One that is already there must be the sample's own, unchanged.
    """
    progress = Progress.of(callback)
    sample = SampleFiles(*(Path(folder, name) for name in _WRITERS))
    check_targets(sample, [])
    with staged() as stage, TemporaryDirectory() as scratch:
        for index, (target, write) in enumerate(zip(sample, _WRITERS.values())):
            fresh = Path(scratch, target.name) if target.exists() else stage(target)
            write(fresh, progress)
            if target.exists() and target.read_bytes() != fresh.read_bytes():
                raise OutputError(
                    f"'{target}' is already there, and differs from the sample's file, so it may "
                    "be your own work. Choose another folder, or move that file away."
                )
            progress.advance((index + 1) / len(sample))
        progress.log(
            "The terrain, the winds and the turbine are made up, and say nothing of any real "
            f"place. The coordinates are in EPSG:{sample_site.EPSG}."
        )
    return sample
