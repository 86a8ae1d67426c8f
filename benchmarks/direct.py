"""The mean power of a long record, against a solve of each step by itself."""

from __future__ import annotations

import argparse
import tempfile
from pathlib import Path

import engine  # noqa: F401
import numpy as np
from long_records import BUTTE, input_names, write_record
from process import site_folder, site_rows

from windmass_plugin import Settings, WindResource, map_resource, read_record
from windmass_plugin.core.blas import one_blas_thread
from windmass_plugin.core.progress import Progress


def map_site(name: str, hours: int | None, cell: float) -> WindResource:
    """Missoula has no record, so its four stations are given the readings of the butte's."""
    site = site_folder(name)
    rows = site_rows(name, "stations.csv")
    stations = [row for row in rows if row.get("role", "input") == "input"]
    places = ("x", "y") if name == BUTTE else ("lon", "lat")
    columns = {key: [row[key] for row in stations] for key in (*places, "height_m")}
    columns["name"] = input_names()[: len(stations)]
    with tempfile.TemporaryDirectory() as scratch:
        write_record(Path(scratch) / "record.csv", hours, len(stations))
        record = read_record(Path(scratch) / "record.csv", columns)
        return map_resource(site / "dem.tif", record, Settings(resolution=cell))


@one_blas_thread
def direct_cubes(resource: WindResource) -> np.ndarray:
    """Each month's mean cube of the speed, as (months, cells of all levels)."""
    assessment, quiet = resource._assessment, Progress()
    series, pixels = assessment.series, assessment.whole_grid().pixels
    levels = series.settings.levels
    points = series.site.air_points(*pixels.at_levels(levels))

    def cubes(step: int) -> np.ndarray:
        field, air = series.solve_step(step, quiet)
        speeds = np.linalg.norm(pixels.winds(field, levels, quiet).reshape(3, -1), axis=0)
        return (speeds * (air.factors(points)[:, 0] if air else 1)) ** 3

    return np.array([sum(map(cubes, m.members)) / len(m.members) for m in assessment.months])


def compare(resource: WindResource, direct: np.ndarray) -> None:
    months, climate = resource._assessment.months, resource._assessment.whole_grid().climate
    whole = np.average(direct, axis=0, weights=[len(month.members) for month in months])
    periods = [("All", None, whole), *zip([m.label for m in months], range(len(months)), direct)]
    print("| Period | Cells over 1 % | 99th percentile | Worst cell |\n|---|---|---|---|")
    for label, index, exact in periods:
        errors = abs(climate.moments(index, slice(None))[1] / exact - 1)
        by_level = errors.reshape(len(resource.settings.levels), -1)
        over, most = (by_level > 0.01).mean(axis=1).max(), np.quantile(by_level, 0.99, axis=1).max()
        print(f"| {label} | {over:.2%} | {most:.2%} | {errors.max():.1%} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--site", choices=(BUTTE, "missoula"), default=BUTTE)
    parser.add_argument("--cell", type=float, default=300, help="in metres")
    parser.add_argument("--hours", type=int, help="by default, those of the real season")
    options = parser.parse_args()
    resource = map_site(options.site, options.hours, options.cell)
    print("Each figure is that of the worst level.\n")
    compare(resource, direct_cubes(resource))


if __name__ == "__main__":
    main()
