"""A turbine's gross and net energy from a wind resource."""

from __future__ import annotations

from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ..analysis.energy.farm import FarmYield, TurbineYields, farm_yield
from ..analysis.energy.yields import YIELDS, hub_heights, yield_maps, yields_at
from ..core.blas import one_blas_thread
from ..core.choices import PowerUnit, SpeedUnit
from ..core.datasets import Variable, dataset, map_axes
from ..core.errors import InputError
from ..core.formats import FilePath
from ..core.progress import Callback, Progress
from ..core.quantities import (
    CAPACITY,
    ENERGY,
    GROSS_ENERGY_CAUTION,
    NET_ENERGY,
    Band,
    as_metadata,
)
from ..flow.levels.points import places_and_heights
from ..reading.rasters.raster import Raster
from ..reading.resource_file import ResourceReader
from ..writing.files.geotiff import Georeference, whole_bands, write_bands
from ..writing.outputs import HostOutputs, OutputFiles, Outputs
from .turbine import read_turbine
from .wind_resource import WindResource

if TYPE_CHECKING:
    import xarray

_MAPS = {"energy": ENERGY, "capacity_factor": CAPACITY, **NET_ENERGY}
_UNITS = {"hub_height": "m", "capacity_factor": "", "air_density": "kg/m3"}
_UNITS |= dict.fromkeys(("energy", *NET_ENERGY), "MWh") | dict.fromkeys(
    ("speed", "uncertainty"), "m/s"
)


@dataclass(frozen=True, eq=False)
class EnergyYield:
    """A turbine's gross and net yield. Maps are (rows from the north, columns).

    A resource file of format 1 leaves `p75`, `p90` and `uncertainty` NaN.
    """

    hub_height: float  # of the maps, in metres
    energy: np.ndarray  # gross, in MWh a year
    capacity_factor: np.ndarray  # gross
    speed: np.ndarray  # the mean at the hub, in m/s
    air_density: np.ndarray  # kg/m³
    turbines: TurbineYields | None
    crs: str
    geotransform: tuple[float, ...]
    metadata: dict[str, str]
    p50: np.ndarray  # net, in MWh a year, like p75 and p90
    p75: np.ndarray
    p90: np.ndarray
    uncertainty: np.ndarray  # one standard deviation of the speed, in m/s
    losses: float  # per cent
    farm: FarmYield | None

    def to_xarray(self) -> xarray.Dataset:
        """The maps as (y, x), and the turbines' values along "turbine"."""
        variables: dict[str, Variable] = {
            name: (["y", "x"], getattr(self, name), _UNITS[name]) for name in YIELDS
        }
        for name, values in zip(TurbineYields._fields, self.turbines or ()):
            variables[f"turbine_{name}"] = ["turbine"], values, _UNITS[name]
        notes = {"crs": self.crs, "hub_height": self.hub_height, **self.metadata}
        return dataset(variables, map_axes(self.geotransform, self.energy.shape), notes)

    def _band(self, name: str) -> Band:
        """What the band of one of the maps holds. A net map's name states its losses."""
        losses = f"{self.losses:g} % losses" if self.losses else "no losses taken off"
        return Band(self.hub_height, losses if name in NET_ENERGY else "")


@one_blas_thread
def energy_yield(
    resource: WindResource | FilePath | Raster,
    power_curve: FilePath | tuple[ArrayLike, ArrayLike],
    hub_height: float | None = None,
    outputs: Outputs | None = None,
    callback: Callback | Progress | None = None,
    *,
    turbines: ArrayLike | None = None,
    losses: float = 0.0,
    curve_density: float | None = None,
    curve_speed_unit: SpeedUnit | str | None = None,
    curve_power_unit: PowerUnit | str | None = None,
    host: HostOutputs | None = None,
) -> EnergyYield:
    """The annual energy of one turbine in every cell of a resource, and at `turbines`.

    `power_curve` is the path of a table or a .wtg file, or its speeds in m/s and its power in kW,
    for air of `curve_density` kg/m³, by default 1.225. The units are for a table whose headings
    lack them. `hub_height` is by default the highest level. `turbines` are rows of x and y in the
    resource's CRS, with or without a hub height of their own. P50, P75 and P90 are net of
    `losses`, in per cent of the gross energy.
    """
    progress = Progress.of(callback)
    turbine, sources = read_turbine(
        power_curve, curve_density, curve_speed_unit, curve_power_unit, progress, losses
    )
    with TemporaryDirectory() as scratch:
        raster = Raster.of(
            resource._as_file(scratch, progress.part(0, 0))
            if isinstance(resource, WindResource)
            else resource
        )
        with closing(ResourceReader(raster)) as reader:
            files = OutputFiles(outputs, list(_MAPS), [*sources, *raster.files()], host)
            maps_exceedance = bool({"p75", "p90"} & set(files.paths))
            if not reader.has_uncertainty:
                _without_uncertainty(reader, progress, is_needed=maps_exceedance)
            height = reader.levels[-1] if hub_height is None else hub_height
            progress.log(f"Hub height of the maps: {height:g} m.")
            for warning in reader.warnings:
                progress.warn(f"From the resource: {warning}")
            caution = _state_losses(losses, progress)
            # A host that wants only its turbines need not wait for a region's maps.
            maps = (
                yield_maps(
                    reader,
                    turbine,
                    height,
                    progress.part(0, 0.8),
                    with_exceedance=maps_exceedance or not host,
                )
                if files.paths or not host
                else np.zeros((len(YIELDS), 0, 0))
            )
            at_turbines, farm = None, None
            if turbines is not None:
                places, own = places_and_heights(turbines, [height])
                hubs = hub_heights(own, height, progress)
                at_turbines = TurbineYields(
                    hubs, *yields_at(reader, turbine, places, hubs, progress.part(0.8, 0.9))
                )
                farm = farm_yield(at_turbines, progress)
            notes = {
                "power_curve": sources[0].name if sources else "given as numbers",
                "curve_density": f"{turbine.curve_density:g}",
                "losses_percent": f"{losses:g}",
                "caution": caution,
            }
            metadata = reader.provenance | as_metadata(notes)
            where = Georeference(reader.reader.wkt, reader.reader.geotransform, reader.shape)
    result = EnergyYield(
        hub_height=height,
        turbines=at_turbines,
        crs=where.crs,
        geotransform=tuple(where.geotransform),
        metadata=metadata,
        losses=losses,
        farm=farm,
        **dict(zip(YIELDS, maps)),
    )

    def write(name: str, path: Path, part: Progress) -> None:
        strips = whole_bands(lambda _: getattr(result, name))
        write_bands(path, _MAPS[name], strips, [result._band(name)], where, metadata, part)

    files.save({name: partial(write, name) for name in _MAPS}, result, progress.part(0.9, 1))
    return result


def _without_uncertainty(reader: ResourceReader, progress: Progress, *, is_needed: bool) -> None:
    cause = f"{reader.reader.name} was made by an earlier WindMass and holds no uncertainty"
    fix = "Map the resource again with 'Wind resource from records'"
    if is_needed:
        raise InputError(
            f"{cause}, so P75 and P90 cannot be mapped. {fix}, or leave out OUTPUT_P75 and "
            "OUTPUT_P90."
        )
    progress.warn(f"{cause}, so P75 and P90 stay empty. {fix} to get them.")


def _state_losses(losses: float, progress: Progress) -> str:
    """Say what is and is not taken off the energy, and return that for the metadata."""
    if losses:
        net = f"P50, P75 and P90 are net of {losses:g} % losses, which must cover the wakes too."
    else:
        net = (
            "LOSSES is 0, so nothing is taken off P50, P75 and P90 either: a real farm gives less."
        )
    caution = f"{GROSS_ENERGY_CAUTION} {net}"
    (progress.log if losses else progress.warn)(caution)
    if 0 < losses < 1:
        progress.warn(
            f"LOSSES is a percentage, so only {losses:g} % is taken off. For {100 * losses:g} %, "
            f"give {100 * losses:g}."
        )
    return caution
