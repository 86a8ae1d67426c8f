"""HTML in which users' text stays text: whatever is not `Markup` is escaped."""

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
    """An attribute that is a Python keyword takes a trailing underscore."""
    written = "".join(f' {key.rstrip("_")}="{escape(text)}"' for key, text in attributes.items())
    return Markup(f"<{name}{written}>{joined(children)}</{name}>")


def joined(children: Iterable[object]) -> Markup:
    return Markup("".join(c if isinstance(c, Markup) else escape(str(c)) for c in children))


def table(head: Sequence[object], rows: Iterable[Sequence[object]]) -> Markup:
    """Each row's first cell names it."""
    body = (tag("tr", tag("th", row[0]), *(tag("td", cell) for cell in row[1:])) for row in rows)
    header = tag("thead", tag("tr", *(tag("th", cell) for cell in head)))
    return tag("div", tag("table", header, tag("tbody", *body)), class_="table")


def cautions(texts: Sequence[str]) -> Markup:
    return tag("ul", *(tag("li", t) for t in texts), class_="caution") if texts else Markup()


def figure(value: float, form: str) -> str:
    return format(value, form).replace("-", "−") if math.isfinite(value) else "–"


def write_page(path: Path, title: str, body: Iterable[Markup]) -> None:
    frame, style = (
        (_TEMPLATES / name).read_text("utf-8") for name in ("report.html", "report.css")
    )
    parts = {"title": escape(title), "style": style, "body": "\n".join(body), "version": VERSION}
    path.write_text(Template(frame).substitute(parts), "utf-8")
