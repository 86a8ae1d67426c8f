"""Where each layer stands in a run's group, so that the tree stays short."""

from __future__ import annotations

from typing import NamedTuple

from ...windmass_plugin.core import quantities
from ...windmass_plugin.core.quantities import Band, Quantity
from .contents import View
from .tree import Folder

# These lie over the maps, and hide none of them.
MARKS = (
    quantities.ERRORS,
    quantities.TURBINES,
    quantities.NEXT_MASTS,
    quantities.SAMPLES,
    quantities.SERIES,
    quantities.STATIONS,
    quantities.VECTORS,
    quantities.SITES,
    quantities.MESH,
    quantities.RIM,
    quantities.HILLSHADE,
)
_ORDER = (*MARKS, quantities.CLASS_AREAS, *quantities.RASTERS, quantities.ANIMATION)
_LESSER = (
    quantities.CHANCE,
    quantities.PREVAILING,
    quantities.WEIBULL_A,
    quantities.WEIBULL_K,
    quantities.RESOURCE,
)
# Ranks leave room for the bands of one quantity, and for the subgroups under all maps.
_STRIDE = 100_000
_MORE, _LEVELS, _MONTHS, _LAST = (_STRIDE * (len(_ORDER) + k) for k in range(4))
_MAPS = Folder("Maps", _STRIDE * len(MARKS), is_open=True)


class Place(NamedTuple):
    """A layer's nested folders, and its rank within the innermost."""

    folders: tuple[Folder, ...]
    rank: int

    @property
    def order(self) -> tuple[int, ...]:
        """A key that sorts layers as the tree lists them."""
        return (*(folder.rank for folder in self.folders), self.rank)


def rank_of(quantity: Quantity) -> int:
    """Return the position of a quantity's layers among the others, lowest on top."""
    return _ORDER.index(quantity) * _STRIDE


def place_of(view: View, hub_height: float) -> Place:
    """Return where a layer goes. All but the main maps at `hub_height` are in closed folders."""
    quantity, band = view.output.quantity, view.band
    rank = rank_of(quantity)
    if band is None:
        return Place((), rank) if quantity in MARKS else Place((_MAPS,), _LAST)
    # Higher levels come first.
    depth = max(0, _STRIDE // 2 - round(10 * band.height))
    if quantity is quantities.VECTORS:
        others = Folder("Wind vectors at other levels", rank + _STRIDE - 1)
        return Place(() if band.height == hub_height else (others,), rank + depth)
    if band.month:
        # The temporal controller shows one of the months at a time.
        name = quantity.named(Band(band.height, "by month"))
        months = Folder(name, depth * len(_ORDER) + _ORDER.index(quantity), shows_one=False)
        return Place((_MAPS, Folder("By month", _MONTHS), months), int(band.month.replace("-", "")))
    if band.height != hub_height:
        return Place((_MAPS, Folder(f"At {band.height:g} m", _LEVELS + depth)), rank)
    more = Folder(f"More at {band.height:g} m", _MORE)
    return Place((_MAPS, more) if quantity in _LESSER else (_MAPS,), rank)
