"""The name under which finished tiles are stored: a hash of all that their values depend on.

Where today's model still gives the values of release 0.1.0, the hash is that release's too, so an
interrupted run goes on after an update. Other tiles belong to one version, and are solved anew.
"""

from __future__ import annotations

import hashlib
import json
from enum import Enum

import numpy as np

from ...core.choices import Profile
from ...core.quantities import VERSION
from ...core.settings import Settings
from ...flow.site import Site
from .packing import flattened, own_name

TILE_FORMAT = 1
# Each class's name in release 0.1.0, and how many fields it had.
_FIRST_RELEASE = {
    "Site": (".scene", "Scene", 9),
    "SensorGround": (".scene", "Footing", 5),
    "Background": (".scene", "Background", 3),
    "Grid": (".terrain.grid", "Grid", 4),
    "Lattice": (".terrain.lattice", "Lattice", 5),
    "Surface": (".surface.surface", "Surface", 3),
    "Network": (".stations.network", "Network", 7),
    "Settings": (".settings", "Settings", 41),
    "Tiling": (".memory", "Tiling", 6),
    "MapKey": (".resource.summary", "MapKey", 3),
}


def fingerprint(site: Site, settings: Settings, *others: object) -> str:
    """Return twenty hexadecimal digits, which change with any of the values."""
    arrays: list[np.ndarray] = []
    version, named = (
        ("0.1.0", _first_name) if _is_as_at_first(site, settings) else (VERSION, own_name)
    )
    tree = flattened([TILE_FORMAT, (version, site, settings, *others)], arrays, named)
    digest = hashlib.sha256(json.dumps(tree).encode())
    for array in arrays:
        digest.update(f"{array.dtype}{array.shape}".encode())
        digest.update(np.ascontiguousarray(array).reshape(-1).view(np.uint8).data)
    return digest.hexdigest()[:20]


def _is_as_at_first(site: Site, settings: Settings) -> bool:
    """Return whether none of the physics that came after release 0.1.0 is at work."""
    is_hourly = settings.profile is Profile.BY_THE_HOUR
    return not (site.surface.surroundings or settings.has_effects or is_hourly or site.nodes)


def _first_name(kind: type) -> tuple[str, str, int | None]:
    if issubclass(kind, Enum):
        return ".choices", kind.__name__, 1
    return _FIRST_RELEASE[kind.__name__]
