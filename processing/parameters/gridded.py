"""A weather model's winds over time, as a NetCDF or GRIB file or a folder of them."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterFile

from ..call import Call
from ..declare import Definition, described

# QGIS checks a value against this filter. Only the bare * lets a folder through, or a GRIB file
# whose name has no ending.
_FILTER = "NetCDF and GRIB (*.nc *.nc4 *.grib *.grib2 *.grb *.grb2);;All files (*)"


def gridded(purpose: str, *, advanced: bool = False) -> Definition:
    """Declare the optional gridded series. `purpose` ends its help."""
    return described(
        QgsProcessingParameterFile(
            "GRIDDED", "Gridded series (NetCDF or GRIB)", optional=True, fileFilter=_FILTER
        ),
        "The winds of a reanalysis or a forecast, as downloaded. Choose one file, or type or "
        f"paste the path of a folder of them. {purpose}",
        advanced=advanced,
    )


def read_gridded_path(call: Call) -> str | None:
    """Return the path of the file or folder, or None if it was left empty."""
    return call.read("File", "GRIDDED") if call.given("GRIDDED") else None
