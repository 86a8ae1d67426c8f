"""A wind for the whole area: one speed and direction, or a coarse grid such as ERA5's."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.choices import North
from ..core.errors import InputError
from ..core.progress import Progress, listed
from ..core.wind import wind_vector
from .background import Background
from .rasters.raster import Raster, RasterReader
from .rasters.sampling import circles_the_earth, sample
from .stations.network import Network
from .stations.station import MAX_HEIGHT_M, MAX_SPEED_MS, fault_of
from .terrain.dem import Terrain, fill_holes

_LEAST_COVER = 0.9


@dataclass(frozen=True)
class UniformWind:
    """One wind everywhere: `speed` in m/s from `direction` in degrees, `height` m above ground."""

    speed: float
    direction: float
    height: float = 10.0

    def __post_init__(self) -> None:
        fault = fault_of(0j, self.speed, self.direction, self.height)
        if fault:
            raise InputError(f"The wind for the whole area has {fault}. Correct it.")

    def described(self) -> dict[str, str]:
        """Return the wind as text, for the outputs' metadata."""
        return {f"area_{name}": f"{value:.10g}" for name, value in vars(self).items()}


@dataclass(frozen=True)
class GriddedWind:
    """Rasters of the wind towards east and north in m/s, at `height` metres above ground."""

    u: Raster
    v: Raster
    height: float = 10.0

    def __post_init__(self) -> None:
        if not 0 < self.height <= MAX_HEIGHT_M:
            raise InputError(f"The gridded wind's height is {self.height:g} m. Give one above 0.")
        if self.u == self.v:
            raise InputError("The u and v rasters are the same band. Choose each component's own.")

    def described(self) -> dict[str, str]:
        """Return the height and the bands as text, for the outputs' metadata."""
        bands = {"u_band": str(self.u.band), "v_band": str(self.v.band)}
        return {"area_height": f"{self.height:.10g}", **bands}


def read_background(
    source: UniformWind | GriddedWind,
    terrain: Terrain,
    network: Network,
    north: North,
    progress: Progress,
) -> Background:
    """Return the area's wind at every column and sensor, turned into the model's frame."""
    layout, places, pixel = terrain.layout, network.places, None
    if isinstance(source, UniformWind):
        winds: np.ndarray = np.full(
            layout.lattice.size, wind_vector(source.speed, source.direction)
        )
        at_stations = layout.lattice.interpolate(winds, places)
    else:
        u, v = RasterReader(source.u, "The u raster"), RasterReader(source.v, "The v raster")
        winds = _component(u, terrain, progress) + 1j * _component(v, terrain, progress)
        at_stations = layout.lattice.interpolate(winds, places)
        beyond, pixel = [], u.pixel_size(layout)
        for k in np.flatnonzero(~network.inside):
            east, north_part = (
                sample(each, layout.frame.to_crs(places[k : k + 1], each.crs))[0] for each in (u, v)
            )
            if np.hypot(east, north_part) <= MAX_SPEED_MS:
                at_stations[k] = complex(east, north_part)
            else:
                beyond.append(network.names[k])
        if beyond:
            progress.warn(
                f"The gridded wind does not reach {listed(beyond)}, so they are compared with its "
                "value at the map's edge. Get a wider one, or leave them out."
            )
    turns = layout.frame.rotation(places, north) if len(places) else 1
    return Background(
        winds * layout.column_rotations(north), at_stations * turns, source.height, pixel
    )


def _component(reader: RasterReader, terrain: Terrain, progress: Progress) -> np.ndarray:
    patch = reader.read(terrain.layout, progress)
    impossible = patch.values[abs(patch.values) > MAX_SPEED_MS]
    if impossible.size:
        raise InputError(
            f"{reader.name} holds {impossible[0]:g}, which is no wind in m/s. Check the file and "
            "its band, or declare the no-data value."
        )
    if circles_the_earth(reader):
        # GDAL would not interpolate across the raster's seam.
        layout = terrain.layout
        blocks = progress.blocks(layout.lattice.size)
        values = np.concatenate(
            [
                sample(reader, layout.frame.to_crs(layout.lattice.places(b), reader.crs))
                for b in blocks
            ]
        )
        if np.isfinite(values).all():
            return values
    cover = patch.coverage(terrain.layout, progress)[terrain.mapped].mean()
    if cover < _LEAST_COVER:
        raise InputError(f"{reader.name} covers only {cover:.0%} of the map. Get a wider one.")
    values = patch.on_lattice(terrain.layout, progress, "bilinear")
    return fill_holes(values, terrain.layout, progress).ravel()
