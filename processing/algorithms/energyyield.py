"""windmass:energyyield, from a resource and a power curve."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingParameterFile

from ...windmass_plugin.files.staging import check_targets
from ...windmass_plugin.quantities import CAPACITY, ENERGY, TURBINES, Band, as_metadata
from ...windmass_plugin.support.progress import Progress
from ..base import Task, WindMassAlgorithm
from ..call import Call
from ..declare import (
    POINTS,
    Definition,
    described,
    features_input,
    features_output,
    field_of,
    number,
    raster_input,
)
from ..outputs import files
from ..outputs.sinks import Destination, saving
from ..parameters import rasters
from ..parameters.own_points import OwnPoints

_RASTERS = {"OUTPUT": ENERGY, "OUTPUT_CAPACITY": CAPACITY}
_POINTS = "OUTPUT_POINTS"
_STANDARD_DENSITY = 1.225
_GROSS = (
    "This is gross energy: wakes, and losses such as downtime, icing and cables, are not included."
)


class EnergyYieldAlgorithm(WindMassAlgorithm):
    ID = "energyyield"
    TITLE = "Energy yield of a turbine"
    GROUP = Task.ENERGY
    SUMMARY = "Gross annual energy and capacity factor from a resource and a power curve."
    HELP = f"""
        Maps what one turbine would give in a year in each cell, and its capacity factor. Each
        cell's own distribution of speeds is used, and the power curve is corrected for the air's
        density there. Turbine points get their values in a layer.

        The resource is the output 'Wind resource' of 'Wind resource from records'. The power curve
        is a CSV file with columns such as 'Wind speed (m/s)' and 'Power (kW)'.

        <b>{_GROSS}</b> Nor is the record corrected to the long-term wind.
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
                fileFilter="Tables (*.csv *.txt *.xlsx);;All files (*.*)",
            ),
            "A table of wind speed and power, in kW unless its heading says W or MW. The turbine "
            "stops above the last speed that has power.",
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
            f"The density that the curve is for. Left empty, it is {_STANDARD_DENSITY}.",
            lowest=0.5,
            highest=1.6,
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
        from ...windmass_plugin.files.geotiff import Placing, whole_bands, write_bands
        from ...windmass_plugin.files.resource_file import ResourceReader
        from ...windmass_plugin.resource.power_curve import read_power_curve
        from ...windmass_plugin.resource.yields import Turbine, hub_heights, yield_maps, yields_at
        from ..styling.group import Shown, load_as_group

        resource = ResourceReader(rasters.read_raster(call, "RESOURCE"))
        curve_path, points = Path(call.read("File", "POWER_CURVE")), None
        density = call.number("CURVE_DENSITY") or _STANDARD_DENSITY
        turbine = Turbine(read_power_curve(curve_path, progress), density)
        height = call.number("HUB_HEIGHT") or resource.levels[-1]
        progress.log(f"Hub height: {height:g} m.")
        if call.given("POINTS"):
            crs = call.read("RasterLayer", "RESOURCE").crs()
            points = OwnPoints(call, crs, [height], progress)
        paths = {name: path for name in _RASTERS if (path := files.raster_path(call, name))}
        table = Destination(call, _POINTS)
        check_targets(filter(None, [*paths.values(), table.file]), [curve_path, *call.input_files])
        for warning in resource.warnings:
            progress.warn(f"From the resource: {warning}")
        progress.warn(_GROSS)

        notes = {"power_curve": curve_path.name, "curve_density": f"{density:g}", "caution": _GROSS}
        metadata, bands = resource.provenance | as_metadata(notes), [Band(height)]
        maps = yield_maps(resource, turbine, height, progress.part(0, 0.8)) if paths else ()
        placing = Placing(resource.reader.wkt, resource.reader.geotransform, resource.shape)
        with saving(call) as outputs:
            for (name, quantity), values in zip(_RASTERS.items(), maps):
                if name in paths:
                    strips = whole_bands(values[None].__getitem__)
                    target = outputs.stage(paths[name])
                    write_bands(
                        target, quantity, strips, bands, placing, metadata, progress.part(0.8, 0.9)
                    )
            if points and table.wanted:
                part = progress.part(0.9, 1)
                heights = hub_heights(points.heights, height, part)
                values = yields_at(resource, turbine, points.places, heights, part)
                outputs.add(table, points.with_values({"height_m": heights, **values}), part)
            progress.advance(1)
        shown = {path: Shown(_RASTERS[name], bands) for name, path in paths.items()}
        shown |= {layer: Shown(TURBINES) for layer in outputs.results.values()}
        load_as_group(call.context, shown, metadata)
        return paths | outputs.results
