"""Algorithms that turn each band of a raster into a band of another."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING

from ...windmass_plugin.quantities import Quantity, as_metadata
from ...windmass_plugin.support.progress import Progress
from ..call import Call
from ..declare import Definition, number, raster_input
from ..outputs.files import raster_output
from .rasters import read_raster_bands

if TYPE_CHECKING:
    from ...windmass_plugin.files.geotiff import Strips
    from ...windmass_plugin.resource.rasters import Bands


def bands_input(quantity: Quantity, help_text: str) -> Definition:
    return raster_input("INPUT", quantity.title, help_text, required=True)


def bands_height() -> Definition:
    return number(
        "HEIGHT",
        "Height above ground (m)",
        "The height that the raster is for. WindMass's own rasters record theirs; for any other, "
        "50 m is assumed if this is left empty.",
        lowest=0.1,
        advanced=False,
    )


def bands_output(quantity: Quantity) -> Definition:
    return raster_output(
        "OUTPUT",
        quantity.title,
        "A GeoTIFF with the input's cells, and a band for each of its bands.",
    )


def read_bands(call: Call, quantity: Quantity, progress: Progress) -> Bands:
    from ...windmass_plugin.resource.rasters import Bands

    return Bands(read_raster_bands(call, "INPUT"), quantity, call.number("HEIGHT"), progress)


def metadata_of(call: Call, bands: Bands, notes: dict[str, str]) -> dict[str, str]:
    """The input's own record of how it was made, and what this step adds."""
    earlier = {
        k: v for k, v in bands.reader.dataset.GetMetadata().items() if k.startswith("WINDMASS_")
    }
    return earlier | as_metadata(
        {"input": os.path.basename(call.input_files[0] if call.input_files else ""), **notes}
    )


def write_like(
    path: Path,
    quantity: Quantity,
    strips: Strips,
    like: Bands,
    metadata: dict[str, str],
    progress: Progress,
) -> None:
    from ...windmass_plugin.files.geotiff import Placing, write_bands

    placing = Placing(like.reader.wkt, like.reader.geotransform, like.shape)
    write_bands(path, quantity, strips, like.described, placing, metadata, progress)
