"""The parameters that say how a large area is computed."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ...windmass_plugin.core.settings import DEFAULT_MEMORY_GB
from ..call import Call
from ..declare import Definition, number, text_input


def budget() -> Iterator[Definition]:
    """Declare the memory budget and the Dask scheduler's address."""
    yield number(
        "MEMORY",
        "Memory budget (GB)",
        "A grid that needs more is solved coarsely as a whole, and then in tiles. If such a run is "
        "interrupted, run it again with the same output files: it goes on from its finished tiles. "
        f"Left empty, it is {DEFAULT_MEMORY_GB:g} GB. What QGIS itself uses comes on top.",
        lowest=0.001,
    )
    yield text_input(
        "SCHEDULER",
        "Dask scheduler's address",
        "Such as tcp://host:8786. The tiles are then solved by its workers, and not on this "
        "computer. Terrain and stations are sent to them.",
    )


def read_budget(call: Call) -> dict[str, Any]:
    """Return the jobs' `memory` (GB) and `scheduler` arguments."""
    return {
        "memory": call.number("MEMORY"),
        "scheduler": (call.text("SCHEDULER") or "").strip() or None,
    }
