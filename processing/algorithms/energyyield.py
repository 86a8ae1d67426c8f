"""windmass:energyyield, a turbine's annual energy from a wind resource and a power curve."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from qgis.core import QgsProcessingParameterFile

from ...windmass_plugin.core.progress import Progress
from ...windmass_plugin.core.quantities import (
    CAPACITY,
    ENERGY,
    GROSS_ENERGY_CAUTION,
    STANDARD_DENSITY,
    TURBINES,
    Band,
)
from ...windmass_plugin.reading.stations.units import SPEED_UNITS
from ..base import ToolboxGroup, WindMassAlgorithm
from ..call import Call
from ..declare import (
    POINTS,
    Definition,
    described,
    enumeration,
    features_input,
    features_output,
    field_of,
    number,
    raster_input,
)
from ..outputs import files
from ..outputs.sinks import Results
from ..parameters import rasters
from ..parameters.own_points import OwnPoints

_RASTERS = {"OUTPUT": ("energy", ENERGY), "OUTPUT_CAPACITY": ("capacity_factor", CAPACITY)}
_POINTS = "OUTPUT_POINTS"
_FIELDS = ("height_m", "energy_mwh", "capacity_factor", "speed_ms", "air_density")
_CURVE_UNITS = {"speed": [unit.label for unit in SPEED_UNITS], "power": ["W", "kW", "MW"]}


class EnergyYieldAlgorithm(WindMassAlgorithm):
    """Maps gross annual energy in MWh and capacity factor, and samples them at turbines."""

    ID = "energyyield"
    TITLE = "Energy yield of a turbine"
    GROUP = ToolboxGroup.ENERGY
    SUMMARY = "Gross annual energy and capacity factor from a resource and a power curve."
    HELP = f"""
        Maps what one turbine would give in a year in each cell, and its capacity factor. Each
        cell's own distribution of speeds is used, and the power curve is corrected for the air's
        density there. Turbine points get their values in a layer.

        The resource is the output 'Wind resource' of 'Wind resource from records'. The power curve
        is WAsP's .wtg, or a table with columns such as 'Wind speed (m/s)' and 'Power (kW)'.

        <b>{GROSS_ENERGY_CAUTION}</b> Nor is the record corrected to the long-term wind.
    """

    def declare(self) -> Iterator[Definition]:
        yield raster_input(
            "RESOURCE",
            "Wind resource",
            "The output 'Wind resource' of 'Wind resource from records'.",
            required=True,
        )
        yield described(
            QgsProcessingParameterFile(
                "POWER_CURVE",
                "Power curve",
                fileFilter="Power curves (*.csv *.txt *.xlsx *.wtg);;All files (*.*)",
            ),
            "WAsP's .wtg, or a table of wind speed and power, in kW unless its heading says W or "
            "MW. The turbine stops above the last speed that has power.",
            advanced=False,
        )
        yield number(
            "HUB_HEIGHT",
            "Hub height (m)",
            "At or between the resource's levels. Left empty, it is the highest level.",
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
            "Left empty, a field named hub_height or similar is taken, or else the hub height "
            "above.",
        )
        yield number(
            "CURVE_DENSITY",
            "Air density of the power curve (kg/m³)",
            f"The density that the curve is for. Left empty, it is {STANDARD_DENSITY}. Of a "
            ".wtg file, the curve that is nearest to it is taken.",
            lowest=0.5,
            highest=1.6,
        )
        for quantity, units in _CURVE_UNITS.items():
            yield enumeration(
                f"CURVE_{quantity.upper()}_UNIT",
                f"Unit of the power curve's {quantity}",
                ["As its heading says", *units],
                "Needed only where the table's heading gives no unit, or a wrong one.",
                optional=True,
            )
        yield files.raster_output("OUTPUT", ENERGY.title, "MWh in a year, without wakes or losses.")
        yield files.raster_output(
            "OUTPUT_CAPACITY",
            CAPACITY.title,
            "The mean power as a share of the rated, from 0 to 1.",
        )
        yield features_output(
            _POINTS,
            TURBINES.title,
            POINTS,
            "The turbines with their own fields, energy, capacity factor, mean speed and density.",
        )

    def execute(self, call: Call, progress: Progress) -> dict[str, Any]:
        from ...windmass_plugin import energy_yield
        from ..styling.group import Shown, load_as_group

        resource, results, points = rasters.read_raster(call, "RESOURCE"), Results(call), None
        if call.given("POINTS"):
            points = OwnPoints(call, call.read("RasterLayer", "RESOURCE").crs(), [], progress)
            results.layer(
                _POINTS, lambda result: points.with_values(dict(zip(_FIELDS, result.turbines)))
            )
        for name, (role, _) in _RASTERS.items():
            results.file(name, role)
        result = energy_yield(
            resource,
            call.read("File", "POWER_CURVE"),
            call.number("HUB_HEIGHT"),
            results.files,
            progress,
            turbines=points.coordinates if points and call.given(_POINTS) else None,
            curve_density=call.number("CURVE_DENSITY"),
            curve_speed_unit=_curve_unit(call, "speed"),
            curve_power_unit=_curve_unit(call, "power"),
            host=results.host(),
        )
        paths, bands = results.finish(), [Band(result.hub_height)]
        shown = {
            path: Shown(_RASTERS[name][1], bands) if name in _RASTERS else Shown(TURBINES)
            for name, path in paths.items()
        }
        load_as_group(call.context, shown, result.metadata)
        return paths


def _curve_unit(call: Call, quantity: str) -> str | None:
    units = dict(enumerate([None, *_CURVE_UNITS[quantity]]))
    return units.get(int(call.number(f"CURVE_{quantity.upper()}_UNIT") or 0))
