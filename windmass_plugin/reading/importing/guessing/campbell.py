"""The standard columns of Campbell's loggers.

Users name a logger's columns themselves, so such a table is guessed like any other. This first
marks, in the names, which parts of a wind vector are what, and which columns are not the mean.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from ....core.progress import Progress
from ...stations.columns import wind_column
from ...stations.station import StationFields

_PART = re.compile(r"(.+)_WVc\((\d)\)")
# The parts of a wind vector by their number: with one, two, three and four of them.
_PARTS = {
    1: ("direction",),
    2: ("", "direction"),
    3: ("", "direction", "unused"),
    4: ("", "unused", "direction", "unused"),
}
_PROCESS = re.compile(r"(?:^|_)(Smp|Avg|WVc|WVT)(?:\(\d\))?$")
# From the best. The plain average of 350° and 10° is 180°, so it is worse than a single sample.
_RANKS = {"speed": ("Avg", "WVc", "Smp"), "direction": ("WVc", "Smp", "Avg")}


def campbell_names(
    names: list[str], under: Sequence[Sequence[str]], fields: StationFields, progress: Progress
) -> list[str]:
    """Return the names with those marks. `under` are the header's rows of units and processes."""
    stated = next((row for row in under if any(map(_PROCESS.fullmatch, row))), [])
    if not (stated or any(re.search("_WV[Tc]", name) for name in names)):
        return names
    matches = [_PROCESS.search(text) for text in stated or names] + [None] * len(names)
    # Only a sample has no suffix.
    processes = [match[1].replace("WVT", "WVc") if match else "Smp" for match in matches]
    names = [_with_part(name, names) for name in names]
    columns = [
        (column, process)
        for column, process in zip(map(wind_column, names), processes)
        if column and column.kind in _RANKS
    ]
    unused = set()
    for column, process in columns:
        ranks = _RANKS[column.kind]
        rivals = [own for other, own in columns if other[1:] == column[1:]]
        chosen = (getattr(fields, column.kind) or "").lower() == column.name.lower()
        if process != min(rivals, key=ranks.index) and not chosen:
            unused.add(column.name)
        elif process == "Smp" and stated:
            progress.warn(
                f"'{column.name}' holds single samples, and not the means of the intervals."
            )
        elif (column.kind, process) == ("direction", "Avg"):
            progress.warn(
                f"'{column.name}' is a plain average of angles, which turns a wind that swings "
                "across north to the south. Log the direction as a wind vector."
            )
    return [f"{name} (unused)" if name in unused else name for name in names]


def _with_part(name: str, names: Sequence[str]) -> str:
    part = _PART.fullmatch(name)
    if part is None:
        return name
    count = max(
        int(match[2]) for match in map(_PART.fullmatch, names) if match and match[1] == part[1]
    )
    meaning = _PARTS[count][int(part[2]) - 1] if count in _PARTS else "unused"
    if count == 2 and (column := wind_column(name)) and column.kind == "direction":
        # A vector of the direction alone, with its standard deviation.
        meaning = ("", "unused")[int(part[2]) - 1]
    return f"{name} ({meaning})" if meaning else name
