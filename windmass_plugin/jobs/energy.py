"""A turbine's gross energy from a wind resource."""

from __future__ import annotations

import os
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..analysis.energy.yields import Turbine, hub_heights, yield_maps, yields_at
from ..core.blas import one_blas_thread
from ..core.choices import PowerUnit, SpeedUnit, choice
from ..core.datasets import Variable, dataset, map_axes
from ..core.errors import InputError
from ..core.formats import FilePath
from ..core.progress import Callback, Progress
from ..core.quantities import (
    CAPACITY,
    ENERGY,
    GROSS_ENERGY_CAUTION,
    STANDARD_DENSITY,
    Band,
    as_metadata,
)
from ..flow.levels.points import places_and_heights
from ..reading.rasters.raster import Raster
from ..reading.resource_file import ResourceReader
from ..reading.turbines.curve_file import CurveOptions, read_power_curve
from ..reading.turbines.power_curve import power_curve_from
from ..writing.files.geotiff import Georeference, whole_bands, write_bands
from ..writing.outputs import HostOutputs, OutputFiles, Outputs
from .wind_resource import WindResource

if TYPE_CHECKING:
    import xarray

_MAPS = {"energy": ENERGY, "capacity_factor": CAPACITY}


class TurbineYields(NamedTuple):
    """The gross yield of given turbines, as (turbines,) arrays; NaN for one off the map."""

    hub_height: np.ndarray  # m
    energy: np.ndarray  # MWh a year
    capacity_factor: np.ndarray
    speed: np.ndarray  # the mean at the hub, in m/s
    air_density: np.ndarray  # kg/m³


@dataclass(frozen=True, eq=False)
class EnergyYield:
    """A turbine's gross yield, with no wakes or losses. Maps are (rows from the north, columns)."""

    hub_height: float  # of the maps, in metres
    energy: np.ndarray  # MWh a year
    capacity_factor: np.ndarray
    speed: np.ndarray  # the mean at the hub, in m/s
    air_density: np.ndarray  # kg/m³
    turbines: TurbineYields | None
    crs: str
    geotransform: tuple[float, ...]
    metadata: dict[str, str]

    def to_xarray(self) -> xarray.Dataset:
        """The maps as (y, x), and the turbines' values along "turbine"."""
        units = dict(zip(TurbineYields._fields, ("m", "MWh", "", "m/s", "kg/m3")))
        variables: dict[str, Variable] = {
            name: (["y", "x"], getattr(self, name), units[name])
            for name in TurbineYields._fields[1:]
        }
        for name, values in zip(units, self.turbines or ()):
            variables[f"turbine_{name}"] = ["turbine"], values, units[name]
        notes = {"crs": self.crs, "hub_height": self.hub_height, **self.metadata}
        return dataset(variables, map_axes(self.geotransform, self.energy.shape), notes)


@one_blas_thread
def energy_yield(
    resource: WindResource | FilePath | Raster,
    power_curve: FilePath | tuple[ArrayLike, ArrayLike],
    hub_height: float | None = None,
    outputs: Outputs | None = None,
    callback: Callback | Progress | None = None,
    *,
    turbines: ArrayLike | None = None,
    curve_density: float | None = None,
    curve_speed_unit: SpeedUnit | str | None = None,
    curve_power_unit: PowerUnit | str | None = None,
    host: HostOutputs | None = None,
) -> EnergyYield:
    """The gross annual energy of one turbine in every cell of a resource, and at `turbines`.

    `power_curve` is the path of a table or a .wtg file, or its speeds in m/s and its power in kW,
    for air of `curve_density` kg/m³, by default 1.225. The units are for a table whose headings
    lack them. `hub_height` is by default the highest level. `turbines` are rows of x and y in the
    resource's CRS, with or without a hub height of their own.
    """
    progress = Progress.of(callback)
    if curve_density is not None and not 0.5 <= curve_density <= 1.6:
        raise InputError(
            f"The curve's air density is {curve_density:g} kg/m³. Give one from 0.5 to 1.6."
        )
    if isinstance(power_curve, (str, os.PathLike)):
        options = CurveOptions(
            None if curve_speed_unit is None else choice(SpeedUnit, curve_speed_unit),
            None if curve_power_unit is None else choice(PowerUnit, curve_power_unit),
            curve_density,
        )
        sources, curve = [Path(power_curve)], read_power_curve(Path(power_curve), options, progress)
    else:
        sources, curve = [], power_curve_from(*power_curve)
    curve_density = curve.density or curve_density or STANDARD_DENSITY
    with TemporaryDirectory() as scratch:
        raster = Raster.of(
            resource._as_file(scratch, progress.part(0, 0))
            if isinstance(resource, WindResource)
            else resource
        )
        with closing(ResourceReader(raster)) as reader:
            files = OutputFiles(outputs, list(_MAPS), [*sources, *raster.files()], host)
            turbine = Turbine(curve, curve_density)
            height = reader.levels[-1] if hub_height is None else hub_height
            progress.log(f"Hub height: {height:g} m.")
            for warning in reader.warnings:
                progress.warn(f"From the resource: {warning}")
            progress.warn(GROSS_ENERGY_CAUTION)
            # A host that wants only its turbines need not wait for a region's maps.
            maps = (
                yield_maps(reader, turbine, height, progress.part(0, 0.8))
                if files.paths or not host
                else np.zeros((4, 0, 0))
            )
            at_turbines = None
            if turbines is not None:
                places, own = places_and_heights(turbines, [height])
                hubs = hub_heights(own, height, progress)
                at_turbines = TurbineYields(
                    hubs, *yields_at(reader, turbine, places, hubs, progress.part(0.8, 0.9))
                )
            notes = {
                "power_curve": sources[0].name if sources else "given as numbers",
                "curve_density": f"{curve_density:g}",
                "caution": GROSS_ENERGY_CAUTION,
            }
            metadata = reader.provenance | as_metadata(notes)
            where = Georeference(reader.reader.wkt, reader.reader.geotransform, reader.shape)
    energy, capacity, speed, density = map(np.asarray, maps)
    result = EnergyYield(
        height,
        energy,
        capacity,
        speed,
        density,
        at_turbines,
        where.crs,
        tuple(where.geotransform),
        metadata,
    )

    def write(name: str, path: Path, part: Progress) -> None:
        strips = whole_bands(lambda _: getattr(result, name))
        write_bands(path, _MAPS[name], strips, [Band(height)], where, metadata, part)

    files.save({name: partial(write, name) for name in _MAPS}, result, progress.part(0.9, 1))
    return result
