"""The field campaigns' cases, run through windmass:validate with default settings."""

from __future__ import annotations

import csv
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from process import site_folder, site_rows
from qgis.core import QgsVectorLayer

CRS = {"askervein": "EPSG:27700", "big_southern_butte": "EPSG:32612", "perdigao": "EPSG:32629"}
TWELVE_HOURS = {f"{np.datetime64('2010-08-01T00') + 78 * k}:00:00Z" for k in range(12)}
LEAST_HOURS = 1900
_COLUMNS = ("name", "x", "y", "height_m", "speed_ms", "direction_deg", "role")

Rows = Sequence[dict[str, str]]


class Compared(NamedTuple):
    error: float
    plain_error: float
    measured: np.ndarray
    modelled: np.ndarray


def rms(values: Sequence[float] | np.ndarray, weights: Sequence[float] | None = None) -> float:
    return float(np.sqrt(np.average(np.square(values), weights=weights)))


class Campaigns:
    """`settings` are given to every run. The sources' directions are taken against grid north."""

    def __init__(self, scratch: Path, settings: dict[str, object]) -> None:
        self._scratch, self._settings = scratch, {"NORTH": 1, **settings}

    def mean_cases(self, site: str) -> Compared:
        """The mean over the cases of the RMS error, as a share of the input's speed."""
        cases, masts = [], site_rows(site, "cases_measured.csv")
        for given in site_rows(site, "cases_input.csv"):
            rows = self._from_one(site, given, [m for m in masts if m["case"] == given["case"]])
            keys = "speed_bias", "p_spd_bias", "measured", "modelled"
            cases.append(
                np.array([[row[key] for row in rows] for key in keys]) / float(given["speed_ms"])
            )
        errors = (float(np.mean([rms(case[k]) for case in cases])) for k in (0, 1))
        return Compared(*errors, *np.hstack(cases)[2:])

    def hilltop_profile(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Heights, and the measured and modelled speeds on Askervein's top, from 3 m up."""
        given = next(
            row for row in site_rows("askervein", "cases_input.csv") if row["case"] == "TU03B"
        )
        profiles = site_rows("askervein", "tu03b_profiles.csv")
        top = [row for row in profiles if row["name"] == "HT" and float(row["height_m"]) >= 3]
        rows = self._from_one("askervein", given, top)
        return tuple(
            np.array([row[key] for row in rows]) for key in ("height_m", "measured", "modelled")
        )

    def twelve_hours(self) -> Compared:
        hours = [
            row
            for row in site_rows("big_southern_butte", "hourly.csv")
            if row["time_utc"] in TWELVE_HOURS
        ]
        rows = self._from_six(self._table("hours.csv", hours, list(hours[0])))
        steps = [row["steps"] for row in rows]
        errors = (rms([row[key] for row in rows], steps) for key in ("speed_rms", "p_spd_rms"))
        return Compared(*errors, *np.array([(row["measured"], row["modelled"]) for row in rows]).T)

    def season(self) -> Compared:
        """Against the means of the readings as they are, unscreened."""
        speeds: dict[str, list[float]] = {}
        for row in site_rows("big_southern_butte", "hourly.csv"):
            speeds.setdefault(row["name"], []).append(float(row["speed_ms"]))
        rows = self._from_six(site_folder("big_southern_butte") / "hourly.csv")
        rows = [row for row in rows if len(speeds[row["name"]]) >= LEAST_HOURS]
        measured = np.array([np.mean(speeds[row["name"]]) for row in rows])
        modelled = np.array([row["modelled"] for row in rows])
        plain = np.array([row["measured"] + row["p_spd_bias"] for row in rows])
        return Compared(rms(modelled - measured), rms(plain - measured), measured, modelled)

    def _from_one(self, site: str, given: dict[str, str], masts: Rows) -> list[dict]:
        references = [
            {**mast, "direction_deg": given["direction_deg"], "role": "check"} for mast in masts
        ]
        return self._validate(site, self._table("case.csv", [given, *references], _COLUMNS), {})

    def _from_six(self, records: Path) -> list[dict]:
        stations = site_folder("big_southern_butte") / "stations.csv"
        return self._validate("big_southern_butte", stations, {"RECORDS": str(records)})

    def _validate(self, site: str, stations: Path, more: dict[str, str]) -> list[dict]:
        import processing

        source = f"{stations.as_uri()}?xField=x&yField=y&crs={CRS[site]}"
        given = {
            "DEM": str(site_folder(site) / "dem.tif"),
            "STATIONS": QgsVectorLayer(source, "stations", "delimitedtext"),
            "OUTPUT": "TEMPORARY_OUTPUT",
        }
        layer = processing.run("windmass:validate", given | more | self._settings)["OUTPUT"]
        return [dict(zip(layer.fields().names(), row.attributes())) for row in layer.getFeatures()]

    def _table(self, name: str, rows: Rows, columns: Sequence[str]) -> Path:
        with (self._scratch / name).open("w", newline="") as file:
            writer = csv.DictWriter(file, columns, extrasaction="ignore")
            writer.writeheader()
            writer.writerows(rows)
        return self._scratch / name
