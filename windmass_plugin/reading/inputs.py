"""The files and winds that a user gives for a site, before any of them is read."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..core.errors import InputError
from ..core.formats import FilePath
from ..core.geometry.layout import USUAL_COLUMNS, Layout, lay_out
from ..core.settings import Settings
from .area_wind import GriddedWind, UniformWind
from .gridded.series import GriddedSeries
from .rasters.raster import Raster, RasterReader
from .stations.station import Station


@dataclass(frozen=True)
class Inputs:
    """What a site is made from. `extent` and `obstacles` are in the DEM's CRS."""

    dem: Raster
    stations: Sequence[Station] = ()
    background: UniformWind | GriddedWind | None = None
    roughness: Raster | None = None
    land_cover: Raster | None = None
    extent: tuple[float, float, float, float] | None = None  # west, south, east, north
    obstacles: Sequence[str] = ()  # polygons as WKT in the DEM's CRS
    gridded: GriddedSeries | None = None

    def __post_init__(self) -> None:
        if self.roughness and self.land_cover:
            raise InputError("Both a roughness raster and land cover are given. Choose one.")

    @classmethod
    def of(
        cls,
        dem: FilePath | Raster,
        stations: Sequence[Station] = (),
        roughness: FilePath | Raster | None = None,
        land_cover: FilePath | Raster | None = None,
        extent: tuple[float, float, float, float] | None = None,
        obstacles: Sequence[str] = (),
        background: UniformWind | GriddedWind | None = None,
    ) -> Inputs:
        """Return the inputs from a job's arguments, where each raster may be just a path."""
        lengths, cover = (Raster.of(each) if each else None for each in (roughness, land_cover))
        box: Any = None if extent is None else tuple(map(float, extent))
        if box is not None and len(box) != 4:
            raise InputError(
                f"The extent has {len(box)} numbers. Give west, south, east and north."
            )
        polygons = [obstacles] if isinstance(obstacles, str) else obstacles
        return cls(Raster.of(dem), stations, background, lengths, cover, box, polygons)

    def check_wind(self) -> None:
        """Refuse inputs that have no wind, or two for the whole area."""
        if not (self.stations or self.background or self.gridded):
            raise InputError(
                "There is no wind to start from. Give stations, a speed and direction for the "
                "whole area, u and v rasters, or a gridded series."
            )
        if self.background and self.gridded:
            raise InputError(
                "Both a gridded series and another wind for the whole area are given. Choose one."
            )

    @property
    def files(self) -> list[str]:
        """The files that the rasters are made of, which no output may replace."""
        return [file for raster in self.rasters.values() for file in raster.files()]

    @property
    def rasters(self) -> dict[str, Raster]:
        """The given rasters, keyed by their parameter's name in lower case."""
        named = {"dem": self.dem, "roughness_raster": self.roughness, "land_cover": self.land_cover}
        if isinstance(self.background, GriddedWind):
            named |= {"u_raster": self.background.u, "v_raster": self.background.v}
        return {name: raster for name, raster in named.items() if raster}


def layout_of(
    dem: RasterReader, inputs: Inputs, settings: Settings, most_columns: int = USUAL_COLUMNS
) -> Layout:
    """Lay out the map and lattice on the DEM. `most_columns` sets any automatic cell size."""
    extent = (complex(*inputs.extent[:2]), complex(*inputs.extent[2:])) if inputs.extent else None
    return lay_out(
        dem.crs,
        dem.corners,
        dem.pixels,
        settings.resolution,
        extent=extent,
        margin=settings.margin,
        most_columns=most_columns,
    )
