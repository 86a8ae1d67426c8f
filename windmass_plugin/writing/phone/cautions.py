"""What a page tells its reader about where not to trust it. The author's warnings go to the log.

These depend only on the terrain and on where the stations stand, so they hold after any edit.
"""

from __future__ import annotations

import numpy as np

from ...flow.levels.pixels import Pixels
from ...flow.levels.rim import edge_distances, rim_width
from ...reading.stations.network import Network
from ...reading.terrain.dem import Terrain


def in_rim(terrain: Terrain, pixels: Pixels) -> np.ndarray:
    """Whether each of the pixels is so near the terrain's edge that unseen hills may be felt."""
    return edge_distances(terrain)(pixels.indices, pixels.places) < rim_width(terrain)


def reader_cautions(network: Network, valley_depth: float | None, *, has_rim: bool) -> list[str]:
    """Sentences for someone in the field. `valley_depth` is None unless all stations lie low."""
    cautions = []
    if not network.inside.any():
        cautions.append("No station stands on the map, so the wind here may differ widely from it.")
    if valley_depth:
        cautions.append(
            f"All stations on the map lie {valley_depth:,.0f} m or more below its ridges. The wind "
            "up there may be much stronger than shown, or come from another direction."
        )
    if has_rim:
        cautions.append(
            "Near the map's edge the wind is less certain, because the hills beyond are unknown."
        )
    return cautions
