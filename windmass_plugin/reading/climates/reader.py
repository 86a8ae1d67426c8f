"""Reading a wind climate of either kind."""

from __future__ import annotations

from pathlib import Path

from ...core.formats import FilePath
from ...core.progress import Progress
from .generalised import GeneralisedClimate
from .observed import ObservedClimate
from .text import ClimateText


def read_climate(path: FilePath, progress: Progress) -> ObservedClimate | GeneralisedClimate:
    """Read a .tab or a .lib. A file with another ending is told by its first numbers."""
    text, ending = ClimateText.read(path, progress), Path(path).suffix.lower()
    rows = text.rows
    has_counts = len(rows) > 2 and [len(rows[1]), len(rows[2])] == rows[0][:2].tolist()
    is_generalised = ending == ".lib" or (ending != ".tab" and has_counts)
    return GeneralisedClimate.of(text) if is_generalised else ObservedClimate.of(text)
