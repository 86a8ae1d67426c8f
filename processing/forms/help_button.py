"""Finds the page that a form's Help button opens."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

from qgis.core import QgsApplication

from ..manual import site
from ..resources import RESOURCES

_PLUGIN = RESOURCES.parent


def help_url(page: str) -> str:
    """Return the address of a page of docs/, such as `windfield.md`, as an HTML file.

    It has no anchor, because the system may drop that when it opens a local file.
    """
    folder = _PLUGIN / site.FOLDER
    if not folder.is_dir():
        # A clone has only the Markdown. Its folder may be read-only, so the profile gets the HTML.
        folder = Path(QgsApplication.qgisSettingsDirPath()) / "windmass" / site.FOLDER
        with suppress(OSError):
            site.refresh(_PLUGIN, folder)
    source = Path("docs", page)
    html = folder / source.with_suffix(".html")
    return (html if html.is_file() else _PLUGIN / source).absolute().as_uri()
