"""The credits and terms that downloaded files carry, and that maps made from them must repeat."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress

from osgeo import gdal

from ..core.errors import InputError
from ..core.formats import FilePath
from ..core.gdal_calls import gdal_failures

CREDITS_KEY = "WINDMASS_CREDITS"
# Only these formats keep the item, and a folder of GRIB files would take long to open.
_ENDINGS = (".tif", ".tiff", ".gpkg")


def credits_item(lines: Sequence[str]) -> dict[str, str]:
    """Return the metadata item that holds these credits, as a JSON list."""
    return {CREDITS_KEY: json.dumps(list(lines), ensure_ascii=False)}


def credits_in(metadata: Mapping[str, str]) -> list[str]:
    """Return the credits in a file's metadata. Text that is no JSON list counts as one credit."""
    text = metadata.get(CREDITS_KEY, "").strip()
    try:
        listed = json.loads(text or "[]")
    except ValueError:
        return [text]
    return [str(each) for each in listed] if isinstance(listed, list) else [text]


def credits_of(paths: Iterable[FilePath]) -> list[str]:
    """Return the credits of these files, each once. Files without any are passed over."""
    lines: list[str] = []
    for path in dict.fromkeys(os.fspath(each) for each in paths):
        with suppress(InputError):
            if path.lower().endswith(_ENDINGS):
                lines += credits_in({CREDITS_KEY: _item_in(path) or ""})
    return list(dict.fromkeys(lines))


def _item_in(path: str) -> str | None:
    with gdal_failures(InputError, f"'{path}' cannot be read."):
        dataset = gdal.OpenEx(path, gdal.OF_VERBOSE_ERROR)
        holders = [dataset, *map(dataset.GetLayer, range(dataset.GetLayerCount()))]
        return next(filter(None, (each.GetMetadataItem(CREDITS_KEY) for each in holders)), None)
