"""Building HTML safely: whatever is not `Markup` is escaped, so users' text stays text."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path
from string import Template

from ...core.quantities import VERSION

_TEMPLATES = Path(__file__).parent / "templates"


class Markup(str):
    """Text that is HTML already."""


def tag(name: str, *children: object, **attributes: str) -> Markup:
    """An HTML element. An attribute that is a Python keyword takes a trailing underscore."""
    written = "".join(f' {key.rstrip("_")}="{escape(text)}"' for key, text in attributes.items())
    return Markup(f"<{name}{written}>{_joined(children)}</{name}>")


def _joined(children: Iterable[object]) -> Markup:
    return Markup("".join(c if isinstance(c, Markup) else escape(str(c)) for c in children))


def table(head: Sequence[object], rows: Iterable[Sequence[object]]) -> Markup:
    """An HTML table, in which each row's first cell is that row's heading."""
    body = (tag("tr", tag("th", row[0]), *(tag("td", cell) for cell in row[1:])) for row in rows)
    header = tag("thead", tag("tr", *(tag("th", cell) for cell in head)))
    return tag("div", tag("table", header, tag("tbody", *body)), class_="table")


def cautions(texts: Sequence[str]) -> Markup:
    """A highlighted list of warnings, or nothing if there are none."""
    return tag("ul", *(tag("li", t) for t in texts), class_="caution") if texts else Markup()


def number_text(value: float, form: str) -> str:
    """A number in the format `form`, with a true minus sign; a dash if it is not finite."""
    return format(value, form).replace("-", "−") if math.isfinite(value) else "–"


def write_page(path: Path, title: str, body: Iterable[Markup]) -> None:
    """Write the blocks of `body` as one HTML file, with its style inside."""
    frame, style = (
        (_TEMPLATES / name).read_text("utf-8") for name in ("report.html", "report.css")
    )
    parts = {"title": escape(title), "style": style, "body": "\n".join(body), "version": VERSION}
    path.write_text(Template(frame).substitute(parts), "utf-8")
