"""The errors at tall masts and on the Dutch coast, with default settings."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from typing import Any

import engine  # noqa: F401 (makes the engine importable)
import numpy as np
from campaigns import rms
from process import site_folder, site_rows

from windmass_plugin import Raster, Record, Settings, map_resource, read_record

# Longitude and latitude.
MASTS = {"kincaid": (-89.489, 39.592), "boulder": (-105.22, 39.91)}
# The mast, the roughness, the given heights and the wanted one.
CASES = (
    ("kincaid", 0.1, (10,), 100),
    ("boulder", 0.01, (10,), 87),
    ("kincaid", Settings.roughness, (10, 30, 50), 100),
    ("boulder", 0.01, (10, 38), 87),
    ("kincaid", 0.1, (50,), 100),
    ("boulder", 0.01, (38,), 87),
)
COAST_EXTENT = 55e3, 425e3, 180e3, 560e3


def mast_record(
    name: str, given: Sequence[int], wanted: int
) -> tuple[Record, np.ndarray, np.ndarray]:
    """The record of the given heights, and the times and speeds of the wanted one."""
    rows = site_rows("tall_masts", f"{name}.csv")
    times = np.array([row["time_utc"][:-1] for row in rows], "datetime64[s]")

    def columns(kind: str, heights: Sequence[int]) -> np.ndarray:
        return np.array([[row[f"{kind}_{z}m"] or "nan" for z in heights] for row in rows], float)

    winds = {"speed": columns("ws", given), "direction": columns("wd", given)}
    record = read_record({"time_utc": times, "height": given, **winds}, location=MASTS[name])
    return record, times, columns("ws", [wanted])[:, 0]


def flat_round(name: str) -> Raster:
    x, y = MASTS[name]
    return Raster.from_array(
        np.zeros((21, 21)), (x - 0.021, 0.002, 0, y + 0.021, 0, -0.002), "EPSG:4326"
    )


def schiphol_2021() -> Record:
    rows = [
        r for r in site_rows("dutch_coast", "schiphol_2018-2023.csv") if r["time_utc"][:4] == "2021"
    ]
    place = {axis: float(site_rows("dutch_coast", "stations.csv")[0][axis]) for axis in "xy"}
    return read_record({name: [row[name] for row in rows] for name in rows[0]} | place)


def tall_mast(
    name: str, roughness: float, given: Sequence[int], wanted: int, **settings: Any
) -> str:
    """A row of errors, over the hours in which the wanted height was measured."""
    (record, times, measured), (x, y) = mast_record(name, given, wanted), MASTS[name]
    chosen = Settings(levels=(wanted,), roughness=roughness, **settings)
    series = map_resource(flat_round(name), record, chosen, points=[(x, y)]).series
    measured = measured[np.searchsorted(times, series.times)]
    both = np.isfinite(measured)
    speeds = np.array([series.speed[0, both], measured[both]])
    hours = (series.times[both].astype(int) / 3600 + x / 15) % 24
    night, day = (
        speeds[:, part].mean(axis=1)
        for part in ((hours >= 22) | (hours < 4), (hours >= 10) & (hours < 16))
    )
    speed, power = (np.divide(*(speeds**k).mean(axis=1)) - 1 for k in (1, 3))
    return (
        f"| {name.title()}, {', '.join(map(str, given))} m to {wanted} m | {roughness:g} | "
        f"{100 * speed:+.1f} % | {100 * power:+.1f} % | "
        f"{night[0] / day[0]:.2f} | {night[1] / day[1]:.2f} |"
    )


def coast(cell: float, **settings: Any) -> dict[str, float]:
    """Each check station's relative error of the mean speed, given Schiphol's 2021."""
    stations, folder = site_rows("dutch_coast", "stations.csv"), site_folder("dutch_coast")
    checks = [station for station in stations if station["role"] == "check"]
    series = map_resource(
        folder / "dem.tif",
        schiphol_2021(),
        Settings(levels=(10,), resolution=cell, margin=0, **settings),
        roughness=folder / "roughness.tif",
        extent=COAST_EXTENT,
        points=[(float(each["x"]), float(each["y"])) for each in checks],
    ).series
    return {
        each["name"]: speeds.mean() / float(each["mean_2021_ms"]) - 1
        for each, speeds in zip(checks, series.speed)
    }


def print_tables(cells: Sequence[float] = (1000,), **settings: Any) -> None:
    print("\n| Case | Roughness (m) | Mean speed | Mean power | Night ÷ day | Measured |")
    print("|---" * 6 + "|")
    for case in CASES:
        print(tall_mast(*case, **settings), flush=True)
    for cell in cells:
        errors = coast(cell, **settings)
        print(f"\nThe Dutch coast at {cell:g} m cells: {rms(list(errors.values())):.1%} RMS.")
        print(", ".join(f"{name} {error:+.0%}" for name, error in errors.items()), flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=float, nargs="+", default=[500, 1000, 2000])
    parser.add_argument("--profile", default="by the hour")
    arguments = parser.parse_args()
    print_tables(arguments.cells, profile=arguments.profile)
