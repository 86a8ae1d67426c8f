"""WindMass's engine: mass-consistent wind fields from a DEM and stations, without QGIS.

The names in `__all__` are the public interface; see docs/python.md. Those that need numpy are
imported on first use, so that loading the plugin does not slow QGIS's start.
"""

import sys
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

# This file must parse on any Python 3, and check before it imports others that do not.
if sys.version_info < (3, 9):  # noqa: UP036
    raise ImportError(
        "WindMass needs Python 3.9 or later, and this is Python "
        + sys.version.split()[0]
        + ". Install a QGIS, or a system, that comes with a newer Python."
    )

from .core.choices import (
    Boundary,
    DemUnit,
    Density,
    DirectionUnit,
    HeightUnit,
    Indicator,
    LandCover,
    Marking,
    Method,
    North,
    Profile,
    SpeedUnit,
    Stability,
)
from .core.errors import CancelledError, InputError, OutputError, SolverError, WindMassError
from .core.progress import Report
from .core.quantities import VERSION
from .core.settings import Settings
from .reading.stations.station import Station, StationFields

if TYPE_CHECKING:
    from .analysis.calibration.calibrate import Calibration
    from .analysis.validation.scores import Validation
    from .flow.levels.maps import WindMaps
    from .jobs.checks import calibrate, validate
    from .jobs.download import Downloads, download
    from .jobs.energy import EnergyYield, energy_yield
    from .jobs.long_term import LongTerm, long_term
    from .jobs.records import read_record, read_stations
    from .jobs.resource import map_resource
    from .jobs.siting import CandidateSites, find_sites
    from .jobs.stations import StationReport, station_report
    from .jobs.summary import ResourceFigures, summarise_resource
    from .jobs.wind import map_wind
    from .jobs.wind_resource import WindResource
    from .reading.area_wind import GriddedWind, UniformWind
    from .reading.rasters.raster import Raster
    from .reading.records.record import Record
    from .writing.outputs import Outputs

__version__ = VERSION

_ON_FIRST_USE = {
    "GriddedWind": ".reading.area_wind",
    "UniformWind": ".reading.area_wind",
    "Raster": ".reading.rasters.raster",
    "Record": ".reading.records.record",
    "WindMaps": ".flow.levels.maps",
    "Calibration": ".analysis.calibration.calibrate",
    "Validation": ".analysis.validation.scores",
    "Outputs": ".writing.outputs",
    "map_wind": ".jobs.wind",
    "read_record": ".jobs.records",
    "read_stations": ".jobs.records",
    "map_resource": ".jobs.resource",
    "WindResource": ".jobs.wind_resource",
    "station_report": ".jobs.stations",
    "StationReport": ".jobs.stations",
    "long_term": ".jobs.long_term",
    "LongTerm": ".jobs.long_term",
    "validate": ".jobs.checks",
    "calibrate": ".jobs.checks",
    "energy_yield": ".jobs.energy",
    "EnergyYield": ".jobs.energy",
    "find_sites": ".jobs.siting",
    "CandidateSites": ".jobs.siting",
    "download": ".jobs.download",
    "Downloads": ".jobs.download",
    "summarise_resource": ".jobs.summary",
    "ResourceFigures": ".jobs.summary",
}

__all__ = [
    "Boundary",
    "Calibration",
    "CancelledError",
    "CandidateSites",
    "DemUnit",
    "Density",
    "DirectionUnit",
    "Downloads",
    "EnergyYield",
    "GriddedWind",
    "HeightUnit",
    "Indicator",
    "InputError",
    "LandCover",
    "LongTerm",
    "Marking",
    "Method",
    "North",
    "OutputError",
    "Outputs",
    "Profile",
    "Raster",
    "Record",
    "Report",
    "ResourceFigures",
    "Settings",
    "SolverError",
    "SpeedUnit",
    "Stability",
    "Station",
    "StationFields",
    "StationReport",
    "UniformWind",
    "Validation",
    "WindMaps",
    "WindMassError",
    "WindResource",
    "calibrate",
    "download",
    "energy_yield",
    "find_sites",
    "long_term",
    "map_resource",
    "map_wind",
    "read_record",
    "read_stations",
    "station_report",
    "summarise_resource",
    "validate",
]


def __getattr__(name: str) -> Any:
    if name not in _ON_FIRST_USE:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    if find_spec("osgeo") is None:
        raise ModuleNotFoundError(
            "WindMass needs GDAL's Python bindings. Install python3-gdal from your system or gdal "
            'from conda, or run: pip install "gdal==$(gdal-config --version)"',
            name="osgeo",
        )
    return getattr(import_module(_ON_FIRST_USE[name], __name__), name)
