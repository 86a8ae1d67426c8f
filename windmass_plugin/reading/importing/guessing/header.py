"""Finding the table in a file: its header among titles and notes, and the rows under it."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import chain, islice
from typing import Callable

from ....core.errors import InputError, NoTableError
from ....core.progress import Progress
from ...stations.columns import has_column, wind_column, wind_columns
from ...stations.times.columns import time_parts
from ...stations.units import ANGLE_UNITS, LENGTH_UNITS, SPEED_UNITS, unit_in, unit_named, words
from ...stations.values import number, text_of
from ..files import Lines, is_blank
from ..notes import read_notes
from ..options import ImportOptions
from ..table import WindTable, rows_under
from .campbell import campbell_names
from .legends import with_legends

# A SymphoniePRO export lists every sensor before its data.
_PREAMBLE_LINES = 2000
_WHERE_AND_WHEN = ("name", "height", "time", "longitude", "latitude", "x", "y")
_STATISTIC = re.compile(r"std|sd|max|min")
_SCALED_UNIT = re.compile(r"[(\[]?(0[.,]0?1|1/100?) ?[mk][a-z/ \-1]+[)\]]?", re.IGNORECASE)
_VARIABLE = re.compile(r"variable|parameter|element|quantity|param")


def find_table(
    name: str, ways: Mapping[str, Callable[[], Lines]], options: ImportOptions, progress: Progress
) -> WindTable:
    """Find the wind table in the file `name`, under the separator or sheet with the best header."""
    found = {way: _best_header(lines(), options, progress) for way, lines in ways.items()}
    found = {way: best for way, best in found.items() if best[0]}
    if not found:
        raise NoTableError(
            f"'{name}' has no header row that names both a wind speed and a direction, or u "
            "and v. Name the columns speed and direction, or set SPEED_FIELD and DIRECTION_FIELD."
        )
    # Spaces also split the words of any header, so they are the last resort.
    found = {way: best for way, best in found.items() if not way.endswith(" by spaces")} or found
    way = max(found, key=lambda way: found[way][0])
    if way.startswith("sheet") and len(found) > 1:
        raise InputError(f"'{name}' has wind data in {' and '.join(found)}. Choose one as SHEET.")
    lines = ways[way]()
    *above, (line, header) = islice(lines, found[way][1] + 1)
    progress.log(f"'{name}': {way}, with the header in line {line}.")
    notes = [[" ".join(cells)] if way.endswith(" by spaces") else cells for _, cells in above]
    names = _with_groups([text_of(cell) for cell in header], above[-1][1] if above else [])
    lines, under = _rows_of_words(row for row in lines if not is_blank(row[1]))
    fields = options.fields
    names = with_legends(
        _with_units(campbell_names(names, under, fields, progress), under), notes, fields
    )
    table = WindTable(names, rows_under(names, lines), read_notes(notes))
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
            if len(names) < 2 and not any(chosen.values()):
                continue  # as are most lines under the wrong separator
            columns = wind_columns(campbell_names(names, [], fields, Progress()))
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
        is_grouped = name in repeated and words(name) != "mm"
        name = f"{group} {name}".strip() if is_grouped else name.lstrip("# ")
        if name in unique and wind_column(name):
            raise InputError(f"Two columns are named '{name}'. Give each its own name.")
        unique.append(f"{name} ({index + 1})" if name in unique else name or f"column {index + 1}")
    return unique


def _rows_of_words(lines: Lines) -> tuple[Lines, list[list[str]]]:
    """Return the lines from the first with numbers, and the rows of cells before it."""
    under: list[list[str]] = []
    while row := next(lines, None):
        cells = row[1]
        has_units = any(unit_named(cell, SPEED_UNITS) for cell in cells)
        scaled = [k for k, cell in enumerate(cells) if _SCALED_UNIT.fullmatch(cell.strip())]
        if scaled:
            # "0.1 m/s" is a unit over bare numbers, and otherwise a reading.
            following = list(islice(lines, 1))
            lines = chain(following, lines)
            below = [own[k] for _, own in following for k in scaled if k < len(own)]
            has_units |= any(math.isfinite(number(cell)) for cell in below)
        if any(
            math.isfinite(number(cell)) or (re.match(r"\W*\d", cell) and not has_units)
            for cell in cells
        ):
            return chain([row], lines), under
        under.append(cells)
    return iter(()), under


def _with_units(names: list[str], under: Sequence[Sequence[str]]) -> list[str]:
    """Add to the names the units and statistics that stand in the rows under them."""
    names = list(names)
    for cells in under:
        for index, cell in enumerate(cells[: len(names)]):
            is_unit = unit_named(cell, LENGTH_UNITS) or unit_in(cell, (*SPEED_UNITS, *ANGLE_UNITS))
            if (
                is_unit
                or _STATISTIC.fullmatch(words(cell))
                or re.fullmatch(r"bft|beaufort|(utc|gmt)( \d+){0,2}", words(cell))
            ):
                names[index] += f" ({text_of(cell).strip('[]()')})"
    return names


def _variable_and_value(names: Sequence[str]) -> tuple[str, str] | None:
    variable = next((name for name in names if _VARIABLE.fullmatch(words(name))), None)
    value = next((name for name in names if words(name) == "value"), None)
    return (variable, value) if variable and value else None


def _pivoted(table: WindTable) -> WindTable:
    """Turn a table with a row for each variable into one with a column for each."""
    variable, value = _variable_and_value(table.names) or ("", "")
    unit = next((name for name in table.names if words(name) in ("unit", "units")), "")
    times = time_parts(table.names).values()
    keys = [
        name
        for name in table.names
        if name in times
        or any(has_column(role, [name]) for role in (*_WHERE_AND_WHEN, "reference"))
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
    return WindTable(
        [*keys, *columns], ((line, columns | row) for line, row in rows.values()), table.notes
    )
