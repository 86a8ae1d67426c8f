"""windmass:windresource, from a record to mean and monthly maps."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from qgis.core import QgsProcessingParameterBoolean

from ...windmass_plugin.core.errors import InputError
from ...windmass_plugin.core.progress import Progress
from ..base import ToolboxGroup, WindMassAlgorithm
from ..call import Call
from ..declare import Definition, described
from ..outputs.resource import resource_outputs, resource_results, show_resource
from ..parameters import first_guess, model, rasters, records, start
from ..parameters.budget import budget, read_budget
from ..parameters.climate import climate, read_climate
from ..parameters.gridded import gridded, read_gridded_path
from ..parameters.own_points import own_points


class WindResourceAlgorithm(WindMassAlgorithm):
    """Maps the wind climate of a record, for the whole period and for each month."""

    ID = "windresource"
    PAGE = "resource.md"
    TITLE = "Wind resource from records"
    GROUP = ToolboxGroup.MAPS
    SUMMARY = "Mean and monthly maps of speed, power and class from readings, ERA5 or an atlas."
    HELP = """
        Finds the mass-consistent wind of every time step in a record, and maps its mean speed,
        mean power density and class: for the whole period, and for each month. It also maps
        Weibull A and k, and the prevailing direction.

        Give a DEM and a point for each reading, as 'Import stations from a file' makes them; or
        the stations' points and a table of records. Each step uses the stations that report in it.
        Spikes and stuck sensors are left out. Read the log: it counts what was left out, and gives
        each month's coverage.

        The ground's roughness decides how fast the wind grows with height, so set the roughness
        length or give land cover.

        With no mast, give a gridded series such as ERA5 or a forecast, or a wind climate from the
        Global Wind Atlas.

        To step through the months, tick one of the monthly groups and switch on animation in the
        Temporal Controller.

        <b>Less than a year is no site assessment,</b> and even one year differs from the long-term
        mean. If the seasons are unevenly covered, switch on the weighting by month.
    """

    def declare(self) -> Iterator[Definition]:
        yield from rasters.dem()
        yield from records.records(optional=True)
        yield gridded(
            "Stations are then optional. Where they overlap with it in time, they correct it over "
            "its whole period."
        )
        yield from climate()
        yield from start.surface()
        yield from first_guess.model_grid()
        yield model.levels()
        yield described(
            QgsProcessingParameterBoolean("WEIGHT_MONTHS", "Weight by month", False),
            "On: in the whole period, each month counts by its length and not by its number of "
            "steps, so that gaps do not favour a season. Off: every step counts the same.",
            advanced=False,
        )
        yield from records.steps()
        yield from first_guess.interpolation()
        yield from model.adjustment()
        yield model.density()
        yield from own_points(advanced=True)
        yield from budget()
        yield from resource_outputs()

    def execute(self, call: Call, progress: Progress) -> dict[str, Any]:
        from ...windmass_plugin import map_resource

        settings, site = model.read_settings(call), start.read_site(call)
        if call.given("RECORDS") and not call.given("STATIONS"):
            raise InputError("A table of records needs the stations' points too. Give STATIONS.")
        record = (
            records.read_record(call, progress.part(0, 0.05)) if call.given("STATIONS") else None
        )
        results, options = resource_results(call, settings.levels, progress)
        resource = map_resource(
            record=record,
            settings=settings,
            outputs=results.files,
            callback=progress,
            time_step=call.number("TIME_STEP"),
            weight_months=call.read("Boolean", "WEIGHT_MONTHS"),
            host=results.host(),
            gridded=read_gridded_path(call),
            **read_climate(call),
            **site,
            **options,
            **read_budget(call),
        )
        return show_resource(call, results, resource)
