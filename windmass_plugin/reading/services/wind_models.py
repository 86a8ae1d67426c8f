"""The weather models that can be downloaded: their grids, their requests and their terms."""

from __future__ import annotations

import math
from dataclasses import dataclass
from datetime import date
from typing import Callable
from urllib.parse import urlencode

import numpy as np

from ...core.geometry.layout import Box
from ..importing.dialects.reanalyses import nasa_power, open_meteo
from ..importing.dialects.text import Text
from ..importing.table import WindTable
from .catalogue import EARLIEST_YEAR, WindSource

_FREE_TERMS = " Open-Meteo's free service is for non-commercial use only."


@dataclass(frozen=True)
class WindModel:
    """A weather model on a grid of longitudes and latitudes, as one service offers it."""

    name: str  # it marks the record's rows
    service: str
    spacing: complex  # degrees of longitude + i latitude
    heights: tuple[float, ...]
    earliest_year: int
    path: Callable[[complex, date, date], str]  # of a node's hours on these days
    dialect: Callable[[Text], WindTable | None]
    calls_a_day_of_data: float  # what a request counts for; never under 1
    most_calls_a_minute: float
    credit: str
    free_terms: str = ""  # these and the limit hold only without a key

    def nodes(self, box: Box) -> list[complex]:
        """Return the nodes whose cells touch the box, at least two each way, within ±180°.

        Towards the poles the columns crowd far closer than the model resolves, so some are skipped.
        """
        low, high = box
        stride = math.floor(1 / math.cos(math.radians((low + high).imag / 2)))
        longitudes = _covering(low.real, high.real, stride * self.spacing.real)
        latitudes = _covering(low.imag, high.imag, self.spacing.imag)
        return [complex((x + 180) % 360 - 180, y) for y in latitudes for x in longitudes]


def _covering(start: float, end: float, spacing: float) -> list[float]:
    first, last = round(start / spacing), round(end / spacing)
    if first == last:
        first = math.floor((start + end) / 2 / spacing)
        last = first + 1
    return (spacing * np.arange(first, last + 1)).tolist()


def _open_meteo(endpoint: str, model: str) -> Callable[[complex, date, date], str]:
    def path(node: complex, first: date, last: date) -> str:
        query = {
            "latitude": f"{node.imag:g}",
            "longitude": f"{node.real:g}",
            "start_date": first.isoformat(),
            "end_date": last.isoformat(),
            "hourly": "wind_speed_10m,wind_direction_10m,wind_speed_100m,wind_direction_100m",
            # By default it joins several models, and moves to a land cell of a similar height.
            "models": model,
            "cell_selection": "nearest",
            "elevation": "nan",
            "wind_speed_unit": "ms",
            "timezone": "GMT",
            "format": "csv",
        }
        return f"v1/{endpoint}?{urlencode(query, safe=',')}"

    return path


def _power(node: complex, first: date, last: date) -> str:
    query = {
        "latitude": f"{node.imag:g}",
        "longitude": f"{node.real:g}",
        "start": f"{first:%Y%m%d}",
        "end": f"{last:%Y%m%d}",
        "parameters": "WS10M,WD10M,WS50M,WD50M",
        "community": "RE",
        "time-standard": "UTC",  # the default is solar time
        "format": "CSV",
    }
    return f"api/temporal/hourly/point?{urlencode(query, safe=',')}"


# Open-Meteo counts 10 variables on 14 days as one call, and we ask for 4.
_OPEN_METEO_CALLS = 4 / 10 / 14, 600

WIND_MODELS = {
    WindSource.ERA5: WindModel(
        "ERA5",
        "era5",
        0.25 + 0.25j,
        (10, 100),
        EARLIEST_YEAR,
        _open_meteo("archive", "era5"),
        open_meteo,
        *_OPEN_METEO_CALLS,
        "Wind: ERA5 (Hersbach et al., doi:10.24381/cds.adbb2d47). Contains modified Copernicus "
        "Climate Change Service information. Weather data by Open-Meteo.com, licence CC BY 4.0.",
        _FREE_TERMS,
    ),
    WindSource.NASA_POWER: WindModel(
        "MERRA-2",
        "power",
        0.625 + 0.5j,
        (10, 50),
        2001,
        _power,
        nasa_power,
        0,
        60,  # POWER names no number
        "Wind: MERRA-2, from the Prediction Of Worldwide Energy Resources (POWER) project of NASA "
        "Langley Research Center. Licence CC BY 4.0, with no restriction on use.",
    ),
    WindSource.FORECAST: WindModel(
        "ECMWF IFS forecast",
        "forecast",
        0.25 + 0.25j,
        (10, 100),
        EARLIEST_YEAR,
        _open_meteo("forecast", "ecmwf_ifs025"),
        open_meteo,
        *_OPEN_METEO_CALLS,
        "Wind: ECMWF's open IFS forecast. Weather data by Open-Meteo.com. Both under the licence "
        "CC BY 4.0.",
        _FREE_TERMS,
    ),
}
