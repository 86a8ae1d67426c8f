"""The parameters of the algorithms that convert a raster band by band."""

from __future__ import annotations

from ...windmass_plugin.core.quantities import Quantity
from ..declare import Definition, number, raster_input
from ..outputs.files import raster_output


def bands_input(quantity: Quantity, help_text: str) -> Definition:
    """Declare the raster to convert."""
    return raster_input("INPUT", quantity.title, help_text, required=True)


def bands_height() -> Definition:
    """Declare the raster's height above ground."""
    return number(
        "HEIGHT",
        "Height above ground (m)",
        "The height that the raster is for. WindMass's own rasters record theirs; for any other, "
        "50 m is assumed if this is left empty.",
        lowest=0.1,
        advanced=False,
    )


def bands_output(quantity: Quantity) -> Definition:
    """Declare the converted raster."""
    return raster_output(
        "OUTPUT",
        quantity.title,
        "A GeoTIFF with the input's cells, and a band for each of its bands.",
    )
