"""The name under which finished tiles are stored: a hash of all that their values depend on.

What is hashed is part of the tiles' format, so it must not follow the names in the source. That
is how an interrupted run of one release goes on in the next.
"""

from __future__ import annotations

import hashlib
import json
from enum import Enum

import numpy as np

from .packing import flattened

TILE_FORMAT = 1
# The first release that gives today's values. Change it whenever the model's results change.
_SAME_VALUES_SINCE = "0.1.0"
# Each class's name in format 1, and how many of its fields count.
_STORED_AS = {
    "Site": (".scene", "Scene", 9),
    "SensorGround": (".scene", "Footing", 5),
    "Background": (".scene", "Background", 3),
    "Grid": (".terrain.grid", "Grid", 4),
    "Lattice": (".terrain.lattice", "Lattice", 5),
    "Surface": (".surface.surface", "Surface", 3),
    "Network": (".stations.network", "Network", 7),
    "Relief": (".effects.steepness", "Relief", 3),
    "Settings": (".settings", "Settings", None),
    "Tiling": (".memory", "Tiling", 6),
    "MapKey": (".resource.summary", "MapKey", 3),
}


def fingerprint(*values: object) -> str:
    """Return a hash of the values, as twenty hexadecimal digits."""
    arrays: list[np.ndarray] = []
    tree = flattened([TILE_FORMAT, (_SAME_VALUES_SINCE, *values)], arrays, _stored)
    digest = hashlib.sha256(json.dumps(tree).encode())
    for array in arrays:
        digest.update(f"{array.dtype}{array.shape}".encode())
        digest.update(np.ascontiguousarray(array).reshape(-1).view(np.uint8).data)
    return digest.hexdigest()[:20]


def _stored(kind: type) -> tuple[str, str, int | None]:
    if issubclass(kind, Enum):
        return ".choices", kind.__name__, 1
    return _STORED_AS[kind.__name__]
