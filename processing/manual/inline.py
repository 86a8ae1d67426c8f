"""The Markdown within a line: code, links, images and emphasis."""

from __future__ import annotations

import re
from html import escape
from urllib.parse import urlsplit

_CODE = r"(?P<ticks>`+)(?P<code>.+?)(?P=ticks)"
# Emphasis must not end at an asterisk that is escaped, or that stands in code.
_PIECE = r"(?:\\.|`[^`]*`|[^\\`*])"
_SPAN = re.compile(
    "|".join(
        (
            r"\\(?P<escaped>[^\w\s]|_)",
            _CODE,
            r"(?P<image>!)?\[(?P<text>(?:[^\[\]]|\[[^\[\]]*\])*)\]"
            r"\((?P<target>(?:[^()\s]|\([^()\s]*\))+)\)",
            r"<(?P<address>https?://[^>\s]+)>",
            rf"\*\*(?!\s)(?P<strong>(?:{_PIECE}|\*{_PIECE}+\*)+?)(?<!\s)\*\*",
            rf"\*(?!\s)(?P<emphasis>{_PIECE}+)(?<!\s)\*",
            r"(?P<special>[<>&])",
        )
    ),
    re.DOTALL,
)


def inline_html(text: str) -> str:
    """Return a paragraph's, a heading's or a cell's text as HTML. Tags in it are shown as text."""
    return _SPAN.sub(_span_html, text)


def _span_html(span: re.Match[str]) -> str:
    if span["code"]:
        return f"<code>{escape(span['code'])}</code>"
    if span["image"]:
        return f'<img src="{escape(span["target"])}" alt="{escape(span["text"])}">'
    if span["target"]:
        return f'<a href="{escape(_as_built(span["target"]))}">{inline_html(span["text"])}</a>'
    if span["address"]:
        return f'<a href="{escape(span["address"])}">{escape(span["address"])}</a>'
    if span["strong"]:
        return f"<strong>{inline_html(span['strong'])}</strong>"
    if span["emphasis"]:
        return f"<em>{inline_html(span['emphasis'])}</em>"
    return escape(span["escaped"] or span["special"])


def _as_built(target: str) -> str:
    """Return a link's target with the name that its file has among the HTML pages."""
    if urlsplit(target).scheme:
        return target
    # A browser would download a file that has no ending, and not show it.
    return re.sub(r"\.md(?=#|$)", ".html", re.sub(r"\bLICENSE$", "LICENSE.txt", target))
