"""windmass:energyyield, a turbine's annual energy from a wind resource and a power curve."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from ...windmass_plugin.core.progress import Progress
from ...windmass_plugin.core.quantities import (
    CAPACITY,
    ENERGY,
    GROSS_ENERGY_CAUTION,
    NET_ENERGY,
    TURBINES,
)
from ..base import ToolboxGroup, WindMassAlgorithm
from ..call import Call
from ..declare import (
    POINTS,
    Definition,
    features_input,
    features_output,
    field_of,
    number,
)
from ..outputs import files
from ..outputs.sinks import Results
from ..parameters import rasters, turbine
from ..parameters.look import colour_breaks
from ..parameters.own_points import OwnPoints

_RASTERS = {"OUTPUT": ("energy", ENERGY), "OUTPUT_CAPACITY": ("capacity_factor", CAPACITY)}
_RASTERS |= {f"OUTPUT_{role.upper()}": (role, net) for role, net in NET_ENERGY.items()}
_POINTS = "OUTPUT_POINTS"
_FIELDS = (
    "height_m",
    "energy_mwh",
    "capacity_factor",
    "speed_ms",
    "air_density",
    "p50_mwh",
    "p75_mwh",
    "p90_mwh",
    "uncertainty_ms",
)


class EnergyYieldAlgorithm(WindMassAlgorithm):
    """Maps gross and net annual energy in MWh, and gives it for turbines and their farm."""

    ID = "energyyield"
    PAGE = "energy.md"
    TITLE = "Energy yield of a turbine"
    GROUP = ToolboxGroup.ENERGY
    SUMMARY = "Annual energy, gross and as P50, P75 and P90, from a resource and a power curve."
    HELP = f"""
        Maps what one turbine would give in a year in each cell, and its capacity factor. Each
        cell's own distribution of speeds is used, and the power curve is corrected for the air's
        density there. Turbine points get their values in a layer, and the log gives their total.

        P50, P75 and P90 are the net energy, after your losses, that the long-term mean exceeds
        with a chance of 50, 75 and 90 %. They count only the uncertainty of the mean wind speed.

        The resource is the output 'Wind resource' of 'Wind resource from records'. The power curve
        is WAsP's .wtg, or a table with columns such as 'Wind speed (m/s)' and 'Power (kW)'.

        <b>{GROSS_ENERGY_CAUTION}</b> WindMass computes no wakes, so count them in the losses.
        A short record is not corrected to the long-term wind here.
    """
    NUMBERS = (
        ("FARM_TURBINES", "Number of turbines in the farm's totals"),
        ("FARM_GROSS_MWH", "Farm's gross energy (MWh a year)"),
        ("FARM_P50_MWH", "Farm's P50 net energy (MWh a year)"),
        ("FARM_P75_MWH", "Farm's P75 net energy (MWh a year)"),
        ("FARM_P90_MWH", "Farm's P90 net energy (MWh a year)"),
    )

    def declare(self) -> Iterator[Definition]:
        yield rasters.resource()
        yield turbine.power_curve()
        yield number(
            "HUB_HEIGHT",
            "Hub height (m)",
            "At or between the resource's levels. Left empty, the maps are for the highest level.",
            lowest=0.1,
            advanced=False,
        )
        yield features_input(
            "POINTS", "Turbines", [POINTS], "Where the turbines stand, in any CRS."
        )
        yield field_of(
            "POINTS",
            "POINT_HEIGHT_FIELD",
            "Turbines' hub height field",
            "Left empty, the turbines take the hub height above. If that is empty too, a field "
            "named hub_height, height_m or similar is taken, or else the highest level.",
            advanced=False,
        )
        losses = number(
            "LOSSES",
            "Losses (%)",
            "All that is lost of the gross energy, such as by wakes, downtime, icing and cables. "
            "It is taken off P50, P75 and P90.",
            lowest=0,
            highest=100,
            advanced=False,
        )
        losses.setDefaultValue(0)
        yield losses
        yield from turbine.curve_options()
        yield colour_breaks("energy")
        yield files.raster_output("OUTPUT", ENERGY.title, "MWh in a year, without wakes or losses.")
        yield files.raster_output(
            "OUTPUT_CAPACITY",
            CAPACITY.title,
            "The mean power as a share of the rated, from 0 to 1.",
        )
        # P75 and P90 are off by default, because a resource file of format 1 cannot give them.
        for role, net in NET_ENERGY.items():
            yield files.raster_output(
                f"OUTPUT_{role.upper()}",
                net.title,
                f"MWh in a year after the losses, exceeded with a chance of {role[1:]} %.",
                by_default=role == "p50",
            )
        yield features_output(
            _POINTS,
            TURBINES.title,
            POINTS,
            "The turbines with their own fields, gross energy, P50, P75, P90 and wind.",
        )

    def execute(self, call: Call, progress: Progress) -> dict[str, Any]:
        from ...windmass_plugin import energy_yield

        resource, results, points = rasters.read_raster(call, "RESOURCE"), Results(call), None
        hub_height = call.number("HUB_HEIGHT")
        if call.given("POINTS"):
            crs = call.read("RasterLayer", "RESOURCE").crs()
            points = OwnPoints(call, crs, [], progress, hub_height)
            if points.coordinates.shape[1] == 2:
                progress.log("The turbines have no height field, and take the highest level.")
            results.layer(
                _POINTS, lambda result: points.with_values(dict(zip(_FIELDS, result.turbines)))
            )
        for name, (role, _) in _RASTERS.items():
            results.file(name, role)
        result = energy_yield(
            resource,
            call.read("File", "POWER_CURVE"),
            hub_height,
            results.files,
            progress,
            turbines=points.coordinates if points else None,
            losses=call.number("LOSSES") or 0.0,
            **turbine.read_curve_options(call),
            host=results.host(),
        )
        paths = results.show(result.metadata)
        totals = zip(self.NUMBERS, result.farm or ())
        return paths | {name: None if math.isnan(total) else total for (name, _), total in totals}
