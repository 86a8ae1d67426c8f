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
    counts = text.rows[0][:3] if len(text.rows) > 2 else []
    has_counts = len(counts) == 3 and [len(row) for row in text.rows[1:3]] == list(counts[:2])
    is_generalised = ending == ".lib" or (ending != ".tab" and has_counts)
    return GeneralisedClimate.of(text) if is_generalised else ObservedClimate.of(text)
