"""Roughness length and displacement height, in metres, for the codes of land cover maps.

The values are typical ones for each kind of cover, not calibrated for any region. Forest is taken
as 15 m tall, with the wind displaced by two thirds of that.
"""

from __future__ import annotations

from ...core.choices import LandCover

_WATER = (0.0002, 0.0)
_ICE = (0.001, 0.0)
_BARE = (0.005, 0.0)
_SPARSE = (0.01, 0.0)
_GRASS = (0.03, 0.0)
_CROPS = (0.05, 0.0)
_SHRUBS = (0.1, 0.0)
_PATCHWORK = (0.25, 0.0)
_SUBURB = (0.5, 0.0)
_TOWN = (1.0, 0.0)
_LOW_TREES = (0.5, 4.0)
_FOREST = (1.0, 10.0)

Table = dict[int, tuple[float, float]]


def _by_code(codes: dict[tuple[float, float], tuple[int, ...]]) -> Table:
    return {code: cover for cover, each in codes.items() for code in each}


_WORLD_COVER = _by_code(
    {
        _WATER: (80,),
        _ICE: (70,),
        _BARE: (60,),
        _SPARSE: (100,),
        _GRASS: (30, 90),
        _CROPS: (40,),
        _SHRUBS: (20,),
        _SUBURB: (50,),
        _LOW_TREES: (95,),
        _FOREST: (10,),
    }
)
_CORINE = _by_code(
    {
        _WATER: (423, 511, 512, 521, 522, 523),
        _ICE: (335,),
        _BARE: (331, 332, 422),
        _SPARSE: (333,),
        _GRASS: (124, 231, 321, 322, 411, 412, 421),
        _CROPS: (122, 211, 212, 213),
        _SHRUBS: (131, 132, 133, 221, 241, 323, 334),
        _PATCHWORK: (141, 142, 222, 223, 242, 243, 244),
        _SUBURB: (112, 121, 123),
        _TOWN: (111,),
        _LOW_TREES: (324,),
        _FOREST: (311, 312, 313),
    }
)
_NLCD = _by_code(
    {
        _WATER: (11,),
        _ICE: (12,),
        _BARE: (31,),
        _SPARSE: (73, 74),
        _GRASS: (71, 72, 81, 95),
        _CROPS: (51, 82),
        _SHRUBS: (21, 52),
        _PATCHWORK: (22,),
        _SUBURB: (23,),
        _TOWN: (24,),
        _LOW_TREES: (90,),
        _FOREST: (41, 42, 43),
    }
)

TABLES: dict[LandCover, Table] = {
    LandCover.WORLD_COVER: _WORLD_COVER,
    # CORINE's rasters number the same 44 classes from 1, in order.
    LandCover.CORINE: _CORINE | {k: _CORINE[code] for k, code in enumerate(sorted(_CORINE), 1)},
    LandCover.NLCD: _NLCD,
}
