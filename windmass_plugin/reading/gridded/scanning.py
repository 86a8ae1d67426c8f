"""Reading the headers of all files, and keeping the fields that make one series."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...core.errors import InputError
from ...core.progress import Progress, listed
from .fields import DAY_S, Contents, long_means_refusal
from .files import Format, format_of, unpacked
from .grib.scan import scan_grib
from .netcdf.scan import scan_netcdf


def scan_files(
    paths: Sequence[Path], name: str, scratch: Path, progress: Progress
) -> list[Contents]:
    """Return the contents of the files that have winds. Archives are unpacked in `scratch`."""
    scanned = []
    known_grids: dict[Any, Any] = {}
    for number, path in enumerate(paths):
        progress.advance(number / len(paths))
        for file in unpacked(path, scratch / str(number), progress):
            scan = scan_grib if format_of(file.path) is Format.GRIB else scan_netcdf
            scanned.append(scan(file, known_grids, progress))
    if not scanned:
        raise InputError(f"'{name}' holds no NetCDF or GRIB file. Choose the model's download.")
    _drop_means(scanned)
    with_winds = [contents for contents in scanned if contents.fields]
    if not with_winds:
        raise InputError(_why_no_wind(scanned, name))
    refusals = [contents.refusals[0] for contents in scanned if contents.refusals]
    if refusals:
        progress.warn(f"Winds in {len(refusals)} of the files are left out. {refusals[0]}")
    for warning in dict.fromkeys(text for each in with_winds for text in each.warnings):
        progress.warn(warning)
    _keep_first_member(with_winds, progress)
    return [contents for contents in with_winds if contents.fields]


def _drop_means(scanned: list[Contents]) -> None:
    """Drop means over a day or more, and shorter ones beside a file's values of a moment."""
    for contents in scanned:
        momentary = {(f.quantity, f.height) for f in contents.fields if f.mean_over_s == 0}
        short = [field for field in contents.fields if (field.mean_over_s or 0) < DAY_S]
        if len(short) < len(contents.fields):
            contents.refusals.insert(0, long_means_refusal(contents.file.name))
        contents.fields = [
            field
            for field in short
            if not field.mean_over_s or (field.quantity, field.height) not in momentary
        ]


def _keep_first_member(scanned: list[Contents], progress: Progress) -> None:
    members = {field.member for contents in scanned for field in contents.fields}
    if len(members) > 1:
        first = min(members)
        progress.log(
            f"The winds are an ensemble of {len(members)} members. Only the control or first "
            "member is used."
        )
        for contents in scanned:
            contents.fields = [field for field in contents.fields if field.member == first]


def _why_no_wind(scanned: list[Contents], name: str) -> str:
    for contents in scanned:
        if contents.refusals:
            return contents.refusals[0]
    variables = dict.fromkeys(
        text for each in scanned[:3] for text in each.list_variables(each.file)
    )
    return (
        f"'{name}' has no wind at a height of 5 to 500 m above ground. It holds: "
        f"{listed(variables, 15) or 'no variables'}. Download the u and v components of the "
        "wind, such as those at 10 m and 100 m."
    )
