"""Finding the winds in a GRIB file."""

from __future__ import annotations

from array import array
from collections import defaultdict
from contextlib import suppress
from typing import Any

import numpy as np
from osgeo import gdal

from ....core.errors import InputError
from ....core.gdal_calls import gdal_failures, gdal_options
from ....core.progress import Progress
from ..fields import HIGHEST_M, LOWEST_M, Contents, Field, GriddedFile, North
from ..files import reading
from .geometry import grid_layout
from .messages import records
from .products import Kind, wind_product
from .values import Address, open_values

_RECORDS_PER_CHECK = 2000
_MOST_LISTED_BANDS = 1000


def scan_grib(file: GriddedFile, known: dict[Any, Any], progress: Progress) -> Contents:
    """Return a file's winds. `known` keeps the grids of earlier files, which are then shared."""
    contents = Contents(file, open_values, _list_variables)
    for (kind, edition, section), numbers in _wind_records(file, progress).items():
        if not LOWEST_M <= kind.height <= HIGHEST_M:
            continue
        if section not in known:
            known[section] = grid_layout(edition, section, kind.centre)
        layout = known[section]
        if layout is None:
            contents.refusals.append(
                f"The grid of '{file.name}' is not one of plain rows and columns, as a reduced "
                "Gaussian or a triangular grid is not. Download it on a regular grid of longitude "
                "and latitude."
            )
            continue
        table = np.array(numbers, np.int64).reshape(-1, 5)
        contents.fields.append(
            Field(
                kind.quantity,
                kind.height,
                layout.grid,
                times=table[:, 0] + table[:, 1],
                leads=table[:, 1],
                address=Address(edition, layout, table[:, 2:]),
                north=North.GRID if layout.winds_follow_grid else North.TRUE,
                member=kind.member,
                mean_over_s=kind.mean_over_s,
                is_reanalysis=kind.is_reanalysis,
            )
        )
    return contents


def _wind_records(file: GriddedFile, progress: Progress) -> dict[tuple[Kind, int, bytes], array]:
    """The run, lead and three offsets of each wind's record, by kind, edition and grid."""
    found: dict[tuple[Kind, int, bytes], array] = defaultdict(lambda: array("q"))
    with reading(file.name), file.path.open("rb") as stream:
        try:
            for count, record in enumerate(records(stream)):
                if not count % _RECORDS_PER_CHECK:
                    progress.check()
                if product := wind_product(record):
                    kind, run, lead = product
                    found[kind, record.edition, record.grid].extend(
                        (run, lead, record.packing_at, record.bitmap_at, record.data_at)
                    )
        except (ValueError, LookupError):
            raise InputError(file.unreadable) from None
    return found


def _list_variables(file: GriddedFile) -> list[str]:
    """The names of what a file holds, from GDAL's tables."""
    names = []
    options = gdal_options({"GDAL_PAM_ENABLED": "NO"})
    with suppress(InputError), options, gdal_failures(InputError, file.unreadable):
        dataset = gdal.OpenEx(str(file.path), gdal.OF_RASTER, allowed_drivers=["GRIB"])
        for number in range(min(dataset.RasterCount, _MOST_LISTED_BANDS) if dataset else 0):
            notes = dataset.GetRasterBand(number + 1).GetMetadata()
            name = notes.get("GRIB_COMMENT", "").partition(" [")[0]
            names.append(f"{name} ({notes.get('GRIB_SHORT_NAME', '').partition('-')[2]})")
    return names
