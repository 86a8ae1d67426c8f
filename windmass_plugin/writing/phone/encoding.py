"""Arrays as compact text for a page. `data.js` reads it."""

from __future__ import annotations

import base64
import zlib
from typing import Any

import numpy as np

_LARGEST = 16_000


def encoded(rows: np.ndarray, least_steps: np.ndarray | float) -> dict[str, Any]:
    """Encode (rows, values) as whole multiples of a step for each row, of at least `least_steps`.

    Differences between neighbours, folded to be positive and split into their two bytes, are mostly
    small or zero, which deflates well.
    """
    steps = np.maximum(least_steps, abs(rows).max(axis=1, initial=0) / _LARGEST)
    counts = np.rint(rows / steps[:, None]).astype(np.int16).ravel()
    rises = np.diff(counts, prepend=np.int16(0))
    folded = ((rises << 1) ^ (rises >> 15)).astype("<u2").view(np.uint8)
    return {"steps": steps.tolist(), "text": _as_text(folded.reshape(-1, 2).T.tobytes())}


def exact(values: np.ndarray) -> str:
    """Encode values as float32, with the bytes of equal rank together so that they deflate well."""
    return _as_text(values.astype("<f4").ravel().view(np.uint8).reshape(-1, 4).T.tobytes())


def _as_text(data: bytes) -> str:
    packer = zlib.compressobj(strategy=zlib.Z_RLE)
    return base64.b64encode(packer.compress(data) + packer.flush()).decode()
