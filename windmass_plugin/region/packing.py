"""The engine's dataclasses as bytes: an .npz archive of their arrays, and JSON for the rest.

Unlike a pickle it holds no code, and does not depend on the name that the package has on each side.
"""

from __future__ import annotations

import dataclasses
import hashlib
import io
import json
from collections.abc import Mapping
from enum import Enum
from importlib import import_module
from typing import Any

import numpy as np

_ENGINE = __name__.rsplit(".", 2)[0]


def pack(value: object) -> bytes:
    arrays: list[np.ndarray] = []
    tree = json.dumps(_flattened(value, arrays)).encode()
    return archive(
        {"tree": np.frombuffer(tree, np.uint8), **{str(k): a for k, a in enumerate(arrays)}}
    )


def unpack(data: bytes) -> Any:
    with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
        return _rebuilt(json.loads(arrays["tree"].tobytes()), arrays)


def archive(arrays: Mapping[str, Any]) -> bytes:
    buffer = io.BytesIO()
    np.savez(buffer, **arrays)
    return buffer.getvalue()


def fingerprint(value: object) -> str:
    arrays: list[np.ndarray] = []
    digest = hashlib.sha256(json.dumps(_flattened(value, arrays)).encode())
    for array in arrays:
        digest.update(f"{array.dtype}{array.shape}".encode())
        digest.update(np.ascontiguousarray(array).reshape(-1).view(np.uint8).data)
    return digest.hexdigest()[:20]


def _flattened(value: Any, arrays: list[np.ndarray]) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, np.ndarray):
        arrays.append(value)
        return {"array": str(len(arrays) - 1)}
    if isinstance(value, complex):
        return {"complex": [value.real, value.imag]}
    kind = type(value)
    if not kind.__module__.startswith(_ENGINE):
        return [_flattened(item, arrays) for item in value] if kind in (list, tuple) else value
    if isinstance(value, Enum):
        parts = [value.value]
    elif isinstance(value, tuple):
        parts = list(value)
    else:
        parts = [getattr(value, field.name) for field in dataclasses.fields(value)]
    name = [kind.__module__[len(_ENGINE) :], kind.__name__]
    return {"class": name, "parts": _flattened(parts, arrays)}


def _rebuilt(tree: Any, arrays: Mapping[str, np.ndarray]) -> Any:
    if isinstance(tree, list):
        return tuple(_rebuilt(item, arrays) for item in tree)
    if not isinstance(tree, dict):
        return tree
    if "array" in tree:
        return arrays[tree["array"]]
    if "complex" in tree:
        return complex(*tree["complex"])
    module, name = tree["class"]
    kind = getattr(import_module(f"{_ENGINE}.{module.lstrip('.')}"), name)
    if not (dataclasses.is_dataclass(kind) or issubclass(kind, (Enum, tuple))):
        raise TypeError(f"{name} is not plain data.")
    return kind(*_rebuilt(tree["parts"], arrays))
