"""Finding the table in a file: its header among titles and notes, and the rows under it."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

from ...core.errors import InputError
from ...core.progress import Progress
from ..stations.columns import has_column, wind_column
from ..stations.units import ANGLE_UNITS, LENGTH_UNITS, SPEED_UNITS, unit_in, unit_named, words
from ..stations.values import number, text_of
from .files import Lines, ways_to_read
from .options import ImportOptions

# A SymphoniePRO export lists every sensor before its data.
_PREAMBLE_LINES = 2000
_WHERE_AND_WHEN = ("name", "height", "time", "longitude", "latitude", "x", "y")
_STATISTIC = re.compile(r"std|sd|max|min")
_VARIABLE = re.compile(r"variable|parameter|element|quantity|param")


@dataclass(frozen=True)
class Table:
    """The table found in a file: its column names, its rows, and the notes above it."""

    names: list[str]
    rows: Iterator[tuple[int, dict[str, str]]]  # line numbers and cells
    notes: dict[str, str]  # "key: value" lines above the header, by their `words`


def read_table(path: Path, options: ImportOptions, progress: Progress) -> Table:
    """Find the wind table in a file, under the separator or sheet with the best header."""
    ways = ways_to_read(path, options, progress)
    found = {way: _best_header(lines(), options, progress) for way, lines in ways.items()}
    found = {way: best for way, best in found.items() if best[0]}
    if not found:
        raise InputError(
            f"'{path.name}' has no header row that names both a wind speed and a direction, or u "
            "and v. Name the columns speed and direction, or set SPEED_FIELD and DIRECTION_FIELD."
        )
    # Spaces also split the words of any header, so they are the last resort.
    found = {way: best for way, best in found.items() if not way.endswith(" by spaces")} or found
    way = max(found, key=lambda way: found[way][0])
    if way.startswith("sheet") and len(found) > 1:
        raise InputError(
            f"'{path.name}' has wind data in {' and '.join(found)}. Choose one as SHEET."
        )
    lines = ways[way]()
    *above, (line, header) = islice(lines, found[way][1] + 1)
    progress.log(f"'{path.name}': {way}, with the header in line {line}.")
    names = _with_groups([text_of(cell) for cell in header], above[-1][1] if above else [])
    names, lines = _with_units(names, (row for row in lines if any(map(str.strip, row[1]))))
    if not options.fields.speed_unit:
        names = _with_unit_from_notes(names, above)
    table = Table(names, _rows(names, lines), _notes(above))
    return _pivoted(table) if _variable_and_value(names) else table


def _best_header(lines: Lines, options: ImportOptions, progress: Progress) -> tuple[int, int]:
    """Score each row as a header, and return the best score and its first row's index."""
    best, fields = (0, 0), options.fields
    chosen = {"speed": fields.speed, "direction": fields.direction, "u": fields.u, "v": fields.v}
    try:
        for index, (_, cells) in enumerate(islice(lines, _PREAMBLE_LINES)):
            progress.check()
            names = [text_of(cell) for cell in cells if re.search(r"[^\W\d_]", cell)]
            if best[0] and index > best[1] + 5:
                break
            columns = [column for column in map(wind_column, names) if column]
            kinds = {column.kind for column in columns}
            kinds |= {
                kind
                for kind, name in chosen.items()
                if name and name.lower() in map(str.lower, names)
            }
            has_speed = "speed" in kinds or any(c.kind == "v" and c.height for c in columns)
            if (
                (has_speed and "direction" in kinds)
                or {"u", "v"} <= kinds
                or _variable_and_value(names)
            ):
                score = 2 + sum(has_column(quantity, names) for quantity in _WHERE_AND_WHEN)
                best = (score, index) if score > best[0] else best
    except InputError:
        # With the wrong separator, a quote may never close.
        return best
    return best


def _with_groups(names: list[str], above: Sequence[str]) -> list[str]:
    """Make the names unique. Repeated ones take the title over them, as in "80 m | 60 m"."""
    repeated = {name for name, count in Counter(names).items() if name and count > 1}
    group, unique = "", []
    for index, name in enumerate(names):
        group = (text_of(above[index]) if index < len(above) else "") or group
        name = f"{group} {name}".strip() if name in repeated else name.lstrip("# ")
        if name in unique and wind_column(name):
            raise InputError(f"Two columns are named '{name}'. Give each its own name.")
        unique.append(name if name and name not in unique else f"column {index + 1}")
    return unique


def _with_units(names: list[str], lines: Lines) -> tuple[list[str], Lines]:
    """Rows without numbers under the header give units and statistics, as in TOA5 files."""
    for line, cells in lines:
        has_units = any(unit_named(cell, SPEED_UNITS) for cell in cells)
        if any(
            math.isfinite(number(cell)) or (re.match(r"\W*\d", cell) and not has_units)
            for cell in cells
        ):
            return names, chain([(line, cells)], lines)
        for index, cell in enumerate(cells[: len(names)]):
            is_unit = unit_named(cell, (*SPEED_UNITS, *LENGTH_UNITS, *ANGLE_UNITS))
            if (
                is_unit
                or _STATISTIC.fullmatch(words(cell))
                or words(cell) in ("bft", "beaufort", "utc")
            ):
                names[index] += f" ({text_of(cell)})"
    return names, iter(())


def _with_unit_from_notes(names: list[str], above: Sequence[tuple[int, list[str]]]) -> list[str]:
    """A title such as "Wind speeds in knots" gives the unit of columns that name none."""
    bare = [
        c.name
        for c in map(wind_column, names)
        if c and c.kind != "direction" and not unit_in(c.name, SPEED_UNITS)
    ]
    notes = [" ".join(cells) for _, cells in above]
    units = {
        unit_in(note, SPEED_UNITS) for note in notes if re.search("unit|speed|wind", note.lower())
    }
    labels = sorted(unit.label for unit in units if unit)
    if bare and len(labels) > 1:
        raise InputError(
            f"The notes above the table mention {' and '.join(labels)}. Set SPEED_UNIT, or add the "
            f"unit to the name of '{bare[0]}'."
        )
    return [f"{name} ({labels[0]})" if labels and name in bare else name for name in names]


def _rows(names: list[str], lines: Lines) -> Iterator[tuple[int, dict[str, str]]]:
    blank = [""] * len(names)
    for line, cells in lines:
        if any(map(str.strip, cells[len(names) :])):
            raise InputError(
                f"Line {line} has {len(cells)} cells, but the header has {len(names)}. Put quotes "
                "round values that hold the separator, such as numbers with a decimal comma."
            )
        yield line, dict(zip(names, chain(cells, blank)))


def _notes(above: Sequence[tuple[int, list[str]]]) -> dict[str, str]:
    notes: dict[str, str] = {}
    for _, cells in above:
        filled = [cell for cell in map(text_of, cells) if cell]
        if filled[:1] == ["TOA5"] and len(filled) > 1:
            notes["site name"] = filled[1]
        elif filled:
            key, *rest = re.split(r"\s*[:=]\s*", filled[0], maxsplit=1)
            # A decimal comma may have split the value.
            notes.setdefault(words(key), ",".join(filter(None, [*rest, *filled[1:]])))
    return notes


def _variable_and_value(names: Sequence[str]) -> tuple[str, str] | None:
    variable = next((name for name in names if _VARIABLE.fullmatch(words(name))), None)
    value = next((name for name in names if words(name) == "value"), None)
    return (variable, value) if variable and value else None


def _pivoted(table: Table) -> Table:
    """Turn a table with a row for each variable into one with a column for each."""
    variable, value = _variable_and_value(table.names) or ("", "")
    unit = next((name for name in table.names if words(name) in ("unit", "units")), "")
    keys = [
        name for name in table.names if any(has_column(role, [name]) for role in _WHERE_AND_WHEN)
    ]
    rows: dict[tuple[str, ...], tuple[int, dict[str, str]]] = {}
    columns: dict[str, str] = {}
    for line, cells in table.rows:
        name = f"{text_of(cells[variable])} {cells.get(unit, '')}".strip()
        if wind_column(name):
            row = rows.setdefault(
                tuple(cells[key] for key in keys), (line, {k: cells[k] for k in keys})
            )[1]
            if row.setdefault(name, cells[value]) != cells[value]:
                raise InputError(
                    f"Line {line} gives a second '{name}' for one station and time. Remove one."
                )
            columns[name] = ""
    return Table(
        [*keys, *columns], ((line, columns | row) for line, row in rows.values()), table.notes
    )
