"""WindMass's engine: mass-consistent wind fields from a DEM and stations, without QGIS.

The names in `__all__` are the public interface; see docs/python.md. Those that need numpy are
imported on first use, so that loading the plugin does not slow QGIS's start.
"""

from __future__ import annotations

from importlib import import_module
from importlib.util import find_spec
from typing import Any

from .choices import (
    Boundary,
    DemUnit,
    Density,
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
from .errors import CancelledError, InputError, OutputError, SolverError, WindMassError
from .quantities import VERSION
from .settings import Settings
from .stations.station import Station, StationFields
from .support.progress import Report

__version__ = VERSION

_ON_FIRST_USE = {
    "GriddedWind": ".guess.background",
    "UniformWind": ".guess.background",
    "Outputs": ".files.outputs",
    "Raster": ".terrain.raster",
    "WindMaps": ".levels.maps",
    "map_wind": ".job",
    "read_stations": ".stations.point_file",
}

__all__ = [
    "Boundary",
    "CancelledError",
    "DemUnit",
    "Density",
    "GriddedWind",
    "HeightUnit",
    "Indicator",
    "InputError",
    "LandCover",
    "Marking",
    "Method",
    "North",
    "OutputError",
    "Outputs",
    "Profile",
    "Raster",
    "Report",
    "Settings",
    "SolverError",
    "SpeedUnit",
    "Stability",
    "Station",
    "StationFields",
    "UniformWind",
    "WindMaps",
    "WindMassError",
    "map_wind",
    "read_stations",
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
