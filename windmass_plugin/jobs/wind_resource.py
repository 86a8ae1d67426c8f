"""The result of `map_resource`: a record's mean maps, and its time series at points."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..analysis.resource import Assessment
from ..analysis.uncertainty.next_masts import NextMasts
from ..core import quantities
from ..core.datasets import dataset, map_axes
from ..core.errors import InputError
from ..core.formats import FilePath
from ..core.geometry.crs import as_wkt
from ..core.progress import Progress
from ..writing.files.resource_file import write_resource
from ..writing.files.resource_maps import resource_band

if TYPE_CHECKING:
    import xarray

# Each map's name in `WindResource` and `Outputs`: its quantity, and whether it is by month.
RESOURCE_MAPS = {
    "speed": (quantities.SPEED, False),
    "power": (quantities.POWER, False),
    "wind_class": (quantities.CLASS, False),
    "weibull_a": (quantities.WEIBULL_A, False),
    "weibull_k": (quantities.WEIBULL_K, False),
    "direction": (quantities.PREVAILING, False),
    "uncertainty": (quantities.UNCERTAINTY, False),
    "chance": (quantities.CHANCE, False),
    "monthly_speed": (quantities.SPEED, True),
    "monthly_power": (quantities.POWER, True),
    "monthly_class": (quantities.CLASS, True),
}


class PointSeries(NamedTuple):
    """The wind at the user's points in every step. Points off the map hold NaN."""

    times: np.ndarray  # (steps,) datetime64 in UTC
    x: np.ndarray  # (points,), like y and height
    y: np.ndarray
    height: np.ndarray
    u: np.ndarray  # (points, steps) in m/s, like v, w and speed
    v: np.ndarray
    w: np.ndarray
    speed: np.ndarray
    direction: np.ndarray  # degrees
    power: np.ndarray  # W/m²


class WindResource:
    """A record's mean maps, as `map_resource` gives them. NaN is where the DEM has no data.

    The maps are (levels, rows from the north, columns), and the monthly ones (levels, months,
    rows, columns). Each is computed when it is first used.
    """

    speed: np.ndarray  # m/s
    power: np.ndarray  # W/m²
    wind_class: np.ndarray
    weibull_a: np.ndarray  # m/s
    weibull_k: np.ndarray
    direction: np.ndarray  # the prevailing one, in degrees
    uncertainty: np.ndarray  # one standard deviation of the long-term mean speed, in m/s
    chance: np.ndarray  # of reaching the chosen class, from 0 to 1
    monthly_speed: np.ndarray
    monthly_power: np.ndarray
    monthly_class: np.ndarray

    def __init__(
        self,
        assessment: Assessment,
        metadata: dict[str, str],
        series: PointSeries | None,
        next_masts: NextMasts | None,
    ) -> None:
        self._assessment, layout = assessment, assessment.terrain.layout
        self._file: FilePath | None = None  # the saved resource; a tiled run keeps no other
        self.settings, self.metadata, self.series = assessment.settings, metadata, series
        self.next_masts = next_masts
        self.months = [month.label for month in assessment.months]
        self.crs, self.geotransform = as_wkt(layout.frame.map_crs), layout.geotransform

    def __getattr__(self, name: str) -> np.ndarray:
        if name not in RESOURCE_MAPS:
            raise AttributeError(f"WindResource has no attribute {name!r}")
        if name not in self._map_names:
            raise InputError(f"A wind climate has no months, so there is no {name}.")
        (quantity, monthly), levels = RESOURCE_MAPS[name], range(len(self.settings.levels))
        months = range(len(self.months)) if monthly else [None]
        maps = np.array(
            [[resource_band(self._assessment, quantity, k, m) for m in months] for k in levels]
        )
        setattr(self, name, maps if monthly else maps[:, 0])
        return maps if monthly else maps[:, 0]

    @property
    def _map_names(self) -> list[str]:
        return [name for name, (_, monthly) in RESOURCE_MAPS.items() if self.months or not monthly]

    def to_xarray(self) -> xarray.Dataset:
        """Every map as (height, y, x) or (height, month, y, x), with the metadata and the CRS."""
        return dataset(
            {
                name: (
                    ["height", *["month"] * monthly, "y", "x"],
                    getattr(self, name),
                    quantity.unit,
                )
                for name, (quantity, monthly) in RESOURCE_MAPS.items()
                if name in self._map_names
            },
            {
                "height": (["height"], list(self.settings.levels), "m"),
                "month": (["month"], self.months, ""),
                **map_axes(self.geotransform, self.speed.shape[1:]),
            },
            {"crs": self.crs, **self.metadata},
        )

    def _as_file(self, folder: FilePath, progress: Progress) -> FilePath:
        """The path of its resource file, which is written into `folder` if need be."""
        if self._assessment.detail:
            write_resource(Path(folder, "resource.tif"), self._assessment, self.metadata, progress)
            return Path(folder, "resource.tif")
        if self._file is None:
            raise InputError(
                "This resource was solved in tiles, so it holds no distributions of speed. Map it "
                "again with Outputs(resource=...)."
            )
        return self._file
