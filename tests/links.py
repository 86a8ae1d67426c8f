"""Follows the links of Markdown and HTML pages on disk, as a browser would."""

import re
from functools import cache
from html import unescape
from pathlib import Path
from urllib.parse import urljoin, urlsplit
from urllib.request import url2pathname

from windmass.processing.manual.blocks import Page


def path_of(address):
    return Path(url2pathname(urlsplit(address).path))


def without_code(markdown):
    return re.sub(r"(?s)```.*?```|`[^`]*`", "", markdown)


def broken_links(pages):
    """Each link or image of the pages whose file or anchor is missing. The web is not asked."""

    @cache
    def anchors(page):
        text = page.read_text("utf-8")
        return re.findall(r' id="(.*?)"', Page(text).html if page.suffix == ".md" else text)

    def works(address):
        parts, file = urlsplit(address), path_of(address)
        if parts.scheme != "file":
            return True
        return file.is_file() and (not parts.fragment or parts.fragment in anchors(file))

    return [
        f"{page.name}: {target}"
        for page in pages
        for target in _targets(page)
        if not works(urljoin(page.as_uri(), target))
    ]


def _targets(page):
    text = page.read_text("utf-8")
    if page.suffix == ".md":
        return re.findall(r"\]\((.*?)\)", without_code(text))
    return map(unescape, re.findall(r'<[^<>]* (?:href|src)="(.*?)"', text))
