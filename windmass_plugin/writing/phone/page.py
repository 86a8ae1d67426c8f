"""Writing the phone's page as one HTML file, with its script, style and data inside."""

from __future__ import annotations

import base64
import hashlib
import json
from html import escape
from pathlib import Path
from string import Template
from typing import Any
from urllib.parse import urlsplit

from ...core.errors import InputError
from ...core.progress import Progress
from ...core.quantities import VERSION

_SCRIPTS = (
    "algebra",
    "data",
    "interpolation",
    "adjustment",
    "matching",
    "model",
    "units",
    "readings",
    "feed",
    "drawing",
    "gestures",
    "sheets",
    "position",
    "page",
)
_TEMPLATES = Path(__file__).parent / "templates"
_HANDY_BYTES = 10_000_000


def check_feed(address: str) -> None:
    """Refuse a feed's address unless it is a plain HTTP or HTTPS one, with no user name."""
    try:
        parts = urlsplit(address)
        is_sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        is_sound = False
    if not is_sound or parts.username or any(map(str.isspace, address)):
        raise InputError(
            f"The feed's address '{address}' cannot be used. Give one such as "
            "https://example.org/wind.geojson, with no user name or password."
        )


def write_field_map(path: Path, title: str, data: dict[str, Any], progress: Progress) -> None:
    """Write the page with `data` embedded as JSON, and warn if it is too large for a phone."""

    def read(name: str) -> str:
        return (_TEMPLATES / name).read_text("utf-8")

    # A name must not be able to end the element that holds the data.
    text = json.dumps(data, allow_nan=False, separators=(",", ":"), default=float).replace(
        "<", "\\u003c"
    )
    script = "\n".join(['"use strict";', *(read(f"{name}.js") for name in _SCRIPTS)])
    parts = {
        "title": escape(title),
        "version": VERSION,
        "style": read("page.css"),
        "script": script,
        "digest": base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        "connect": "http: https:" if data.get("feed") else "'none'",
        "id": hashlib.sha256(text.encode()).hexdigest()[:16],
        "data": text,
    }
    size = path.write_bytes(Template(read("page.html")).substitute(parts).encode())
    progress.log(f"The page has {size / 1e6:.1f} MB.")
    if size > _HANDY_BYTES:
        progress.warn("That is slow to open on a phone. Use larger cells, or fewer levels.")
