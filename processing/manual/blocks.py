"""The blocks of a Markdown page: headings, paragraphs, lists, tables, quotations and code.

QGIS ships no Markdown library, and Qt's own converter gives headings no anchors.
"""

from __future__ import annotations

import re
from collections import Counter
from html import escape
from textwrap import dedent
from typing import NamedTuple

from .inline import inline_html

_ITEM = r"(?:[-*]|\d+\.) "
# An item goes on over plain lines, and over blank lines if an indented one follows.
_ITEM_LINES = rf"{_ITEM}.*\n(?:\n* +\S.*\n|(?!{_ITEM}|[#|>]|```).+\n)*"
_BLOCK = re.compile(
    "|".join(
        (
            r"```.*\n(?P<fenced>(?:.*\n)*?)```\n",
            r"(?P<indented>(?: {4}.*\n)+)",
            r"(?P<rank>#{1,6}) (?P<heading>.*)\n",
            r"(?P<table>\|.*\n\|[-:| ]+\n(?:\|.*\n)*)",
            r"(?P<quotation>(?:>.*\n)+)",
            rf"(?P<list>(?:{_ITEM_LINES}\n*)+)",
            r"(?P<paragraph>.+\n(?:(?![-*] |1\. |#+ |[|>]|```).+\n)*)",
        )
    )
)


class Heading(NamedTuple):
    """A heading's rank from 1 to 6, its anchor, and its text as HTML."""

    rank: int
    anchor: str
    html: str


class Page:
    """A Markdown page as `html`, with its `headings` in order."""

    def __init__(self, markdown: str) -> None:
        self.headings: list[Heading] = []
        self._anchor_uses: Counter[str] = Counter()
        self.html = self._blocks(markdown)

    def _blocks(self, markdown: str) -> str:
        lines = "".join(f"{line.rstrip()}\n" for line in markdown.splitlines())
        return "\n".join(map(self._block, _BLOCK.finditer(lines)))

    def _block(self, block: re.Match[str]) -> str:
        if block["heading"]:
            return self._heading(len(block["rank"]), inline_html(block["heading"]))
        if block["table"]:
            return _table(block["table"])
        if block["quotation"]:
            quoted = re.sub(r"(?m)^> ?", "", block["quotation"])
            return f"<blockquote>{self._blocks(quoted)}</blockquote>"
        if block["list"]:
            return self._list(block["list"])
        if block["paragraph"]:
            return f"<p>{inline_html(block['paragraph'].strip())}</p>"
        code = block["fenced"] or dedent(block["indented"] or "")
        return f"<pre><code>{escape(code)}</code></pre>"

    def _heading(self, rank: int, html: str) -> str:
        # The anchors are those of GitHub, so that one link serves both.
        words = re.sub(r"<[^>]*>|&[#\w]+;|[^\w -]", "", html).lower().replace(" ", "-")
        repeats = self._anchor_uses[words]
        self._anchor_uses[words] += 1
        anchor = f"{words}-{repeats}" if repeats else words
        self.headings.append(Heading(rank, anchor, html))
        return f'<h{rank} id="{anchor}">{html}</h{rank}>'

    def _list(self, markdown: str) -> str:
        items = []
        for item in re.findall(_ITEM_LINES, markdown):
            marker, text = item.split(" ", 1)
            unindented = re.sub(rf"\n {{1,{len(marker) + 1}}}", "\n", text)
            items.append(f"<li>{self._blocks(unindented)}</li>")
        first = re.match(r"\d+", markdown)
        opening, closing = (f'<ol start="{first[0]}">', "</ol>") if first else ("<ul>", "</ul>")
        return "\n".join([opening, *items, closing])


def _table(markdown: str) -> str:
    head, _, *body = markdown.splitlines()
    rows = "\n".join([_row(head, "th"), *(_row(line, "td") for line in body)])
    return f'<div class="table"><table>\n{rows}\n</table></div>'


def _row(line: str, tag: str) -> str:
    cells = re.split(r"(?<!\\)\|", line[1:].removesuffix("|"))
    texts = (inline_html(cell.strip().replace("\\|", "|")) for cell in cells)
    return "<tr>" + "".join(f"<{tag}>{text}</{tag}>" for text in texts) + "</tr>"
