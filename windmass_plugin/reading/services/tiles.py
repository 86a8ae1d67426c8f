"""A service's tiles of whole degrees under an area, and sampling across their edges."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.ndimage import map_coordinates

from ...core.geometry.layout import Box
from ...core.progress import Progress
from .area import Area
from .client import MONTH_S, Client, NotFoundError, ServiceError
from .geotiff import Patch, read_patch
from .transport import BadReplyError

# A pixel at the area's edge is interpolated from source pixels up to this many of its own away.
_REACH_PIXELS = 4


class Tile(NamedTuple):
    """A square of whole degrees by its south-west corner, and the part of it that is wanted."""

    latitude: str  # as N45
    longitude: str  # as E009
    wanted: Box  # within ±180°
    turn: float  # the degrees that bring its longitudes next to the area's


def tiles_under(area: Area, degrees: int) -> list[Tile]:
    """Return the tiles with sides of so many degrees that the area touches."""
    low, high = area.grown(_REACH_PIXELS).box_in_degrees
    souths, wests = (
        range(math.floor(start / degrees) * degrees, math.ceil(end), degrees)
        for start, end in ((low.imag, high.imag), (low.real, high.real))
    )
    tiles = []
    for south, west in product(souths, wests):
        own = (west + 180) % 360 - 180
        wanted = (
            complex(max(low.real, west) + own - west, max(low.imag, south)),
            complex(min(high.real, west + degrees) + own - west, min(high.imag, south + degrees)),
        )
        latitude = f"{'S' if south < 0 else 'N'}{abs(south):02}"
        tiles.append(Tile(latitude, f"{'W' if own < 0 else 'E'}{abs(own):03}", wanted, west - own))
    return tiles


@dataclass(frozen=True)
class TileSet:
    """How a service names its tiles, and where it lists them."""

    client: Client
    name: str  # with {latitude} and {longitude}, as its list writes it
    path: str  # with {name}
    listing: str

    def patch(self, tile: Tile, pixel_m: float, progress: Progress) -> Patch | None:
        """Return the wanted part of a tile; None if the service has none there, as at sea."""
        client, name = self.client, self.name.format(**tile._asdict())
        path = self.path.format(name=name)
        absence = f"{client.entry(path)} absent"
        if client.cache.get(absence) is not None:
            return None
        try:
            patch = read_patch(client, path, tile.wanted, pixel_m, progress)
        except NotFoundError:
            # A wrong address or a proxy says "not found" too, and must not turn land into sea.
            if name in client.get(self.listing, self._names, progress):
                raise ServiceError(
                    f"{client.label} lists the tile {name}, but does not deliver it (HTTP 404). "
                    "Check its address and the proxy, or try later."
                ) from None
            client.cache.put(absence, b"", MONTH_S, progress)
            return None
        return patch._replace(north_west=patch.north_west + tile.turn)

    def _names(self, body: bytes) -> tuple[set[str], float]:
        pattern = self.name.format(latitude=r"[NS]\d\d", longitude=r"[EW]\d\d\d")
        names = set(re.findall(pattern, body.decode("latin-1")))
        if not names:
            raise BadReplyError("the reply is no list of tiles")
        return names, MONTH_S


def nearest_values(patches: Sequence[Patch], degrees: np.ndarray) -> np.ndarray:
    """Return the code of the pixel at each longitude + i latitude; 0 where there is none."""
    codes = np.zeros(degrees.shape, np.uint8)
    for patch, inside, at in _places_in(patches, degrees, 0):
        codes[inside] = patch.values[at[0].astype(int), at[1].astype(int)]
    return codes


def bilinear_values(patches: Sequence[Patch], degrees: np.ndarray) -> np.ndarray:
    """Return the interpolated value at each longitude + i latitude; 0 where there is no patch.

    Between the outermost pixels of two tiles each counts by its nearness, so there is no seam,
    even where their pixels differ in width.
    """
    sums, weights = np.zeros((2, *degrees.shape))
    for patch, inside, at in _places_in(patches, degrees, 0.5):
        last = np.array(patch.values.shape)[:, None] - 1
        on_patch = np.clip(at - 0.5, 0, last)
        weight = (1 - abs(at - 0.5 - on_patch)).prod(axis=0)
        sums[inside] += weight * map_coordinates(patch.values, on_patch, order=1, mode="nearest")
        weights[inside] += weight
    return sums / np.where(weights > 0, weights, 1)


def _places_in(
    patches: Sequence[Patch], degrees: np.ndarray, reach: float
) -> Iterator[tuple[Patch, np.ndarray, np.ndarray]]:
    """Yield each patch, the mask of the places within `reach` pixels, and their row and column."""
    for patch in patches:
        (rows, columns), corner = patch.values.shape, patch.north_west
        row = (corner.imag - degrees.imag) / patch.pixel.imag
        inside = (row >= -reach) & (row < rows + reach)
        if inside.any():
            column = (degrees.real - corner.real) / patch.pixel.real
            inside &= (column >= -reach) & (column < columns + reach)
            yield patch, inside, np.array([row[inside], column[inside]])
