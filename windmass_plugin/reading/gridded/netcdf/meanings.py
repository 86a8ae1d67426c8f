"""What a variable's name and attributes say: which half of a wind, how high, and to which north."""

from __future__ import annotations

import re

from ...stations.units import ANGLE_UNITS, SPEED_UNITS, unit_named, words
from ..fields import North, Quantity
from .variables import Dataset, Variable

# For each half of a wind: a pattern for the whole of a short name, and one for a description.
_NAMES = {
    Quantity.U: ("u|ua|uas|ugrd|uwnd|uwind", "(eastward|x|u|zonal) (component of )?wind|wind u"),
    Quantity.V: (
        "v|va|vas|vgrd|vwnd|vwind",
        "(northward|y|v|meridional) (component of )?wind|wind v",
    ),
    Quantity.DIRECTION: ("wd|wdir|dd|winddir", "wind (from |to )?direction"),
    Quantity.SPEED: ("ws|wspd|wspeed|si|ff|wind|windspeed|sfc wind", "wind speed"),
}
_OTHER_THINGS = re.compile(
    r"\b(gusts?|max|maximum|minimum|neutral|shear|storm|stress|tendency|std|deviation|variance"
    r"|error|spread|percentile|probability|anomaly|current|waves?|stokes|friction|flux|water|ice"
    r"|vertical|upward|hpa|h pa|mb|isobaric|pressure|sigma|hybrid|msl|mean sea level|altitude"
    r"|tropopause|boundary layer|ground layer)\b"
)
_OTHER_STATISTICS = re.compile(r"max|min|standard_dev|variance|\bsd\b|range")
# A larger number in a name such as U250 is more likely a pressure.
_HIGHEST_BARE_M = 199


def quantity_of(variable: Variable) -> Quantity | None:
    """Return which half of a wind a variable is, or None if it is anything else."""
    description = _description(variable)
    stem = re.sub(r"^\d+ | \d+( m| maboveground)?$", "", words(variable.name))
    for quantity, (short, long) in _NAMES.items():
        if re.fullmatch(short, stem) or re.search(rf"\b({long})\b", description):
            is_other = (
                _OTHER_THINGS.search(description)
                or "min" in words(variable.name).split()[-1:]
                or _OTHER_STATISTICS.search(_statistic(variable))
                or variable.text("grib_datatype") in ("em", "es")
            )
            return None if is_other or not variable.is_numeric else quantity
    return None


def unit_size(variable: Variable, quantity: Quantity) -> float | None:
    """Return the m/s or degrees in a variable's unit; None if that is not a unit of the wind."""
    text = variable.text("units")
    if quantity is Quantity.DIRECTION:
        unit = unit_named(text, ANGLE_UNITS)
        return unit.si if unit else 1.0 if re.match(r"deg|°|$", text, re.IGNORECASE) else None
    unit = unit_named(text, SPEED_UNITS)
    return unit.si if unit else None if text else 1.0


def points_downwind(variable: Variable) -> bool:
    """Return whether a direction is where the wind goes to."""
    return variable.text("standard_name") == "wind_to_direction"


def named_height(variable: Variable) -> float | None:
    """Return the metres in a name such as u100, U50M or "10 metre U wind component"."""
    stated = re.search(
        r"(?<![\d.])(\d+(?:\.\d+)?)[ _-]?(?:m|met(?:er|re)s?|maboveground)(?![a-z/]| s\b)",
        f"{variable.name} | {_notes(variable)}".lower(),
    )
    if stated:
        return float(stated[1])
    bare = re.fullmatch(r"[a-z_]+?(\d+)|(\d+)(?:u|v|si|wdir)", variable.name.lower())
    height = float(bare[1] or bare[2]) if bare else None
    return height if height and height <= _HIGHEST_BARE_M else None


def north_of(variable: Variable, dataset: Dataset) -> North:
    """Return which north a component follows. That only matters on a projected grid."""
    # cfgrib calls a component eastward whatever this flag says, so the flag comes first.
    if flag := variable.numbers("grib_uvrelativetogrid"):
        return North.GRID if flag[0] else North.TRUE
    if re.match(
        r"[xy]_wind|grid_(east|north)ward", variable.text("standard_name") or variable.name
    ):
        return North.GRID
    if re.search(r"\b(eastward|northward|zonal|meridional|earth)\b", _description(variable)):
        return North.TRUE
    is_from_wrf = dataset.numbers("map_proj") and re.fullmatch("[UV]10", variable.name)
    if is_from_wrf:
        return North.GRID
    # THREDDS and wgrib2 drop the flag. NCEP's projected models set it, except for NARR.
    is_from_grib = variable.text("grib_variable_id") or re.match(
        r"[uv].component_of_wind|[uv]grd", variable.name, re.IGNORECASE
    )
    if not is_from_grib:
        return North.PRESUMED_TRUE
    is_narr = re.search(r"\bnarr\b|north american regional reanalysis", provenance(dataset))
    return North.TRUE if is_narr else North.PRESUMED_GRID


def provenance(dataset: Dataset) -> str:
    """Return what a file says of its own origin, in lower case."""
    return dataset.text(
        "title",
        "longname",
        "source",
        "history",
        "summary",
        "generating_process_or_model",
        "analysis_or_forecast_generating_process_identifier_defined_by_originating_centre",
    ).lower()


def _notes(variable: Variable) -> str:
    return variable.text("long_name", "standard_name", "description", "level", "level_desc")


def _description(variable: Variable) -> str:
    return f"{words(variable.name)} | {words(_notes(variable))}"


def _statistic(variable: Variable) -> str:
    # A remark in brackets may give an interval in minutes.
    methods = re.sub(r"\(.*?\)", "", variable.text("cell_methods"))
    return f"{methods} {variable.text('grib_steptype', 'grib_statistical_interval_type')}".lower()
