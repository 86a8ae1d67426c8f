"""The engine's dataclasses as bytes: an .npz archive of their arrays, and JSON for the rest.

Unlike a pickle it holds no code, and does not depend on the name that the package has on each side.
"""

from __future__ import annotations

import dataclasses
import io
import json
from collections.abc import Mapping
from enum import Enum
from importlib import import_module
from typing import Any, Callable

import numpy as np

_ENGINE = __name__.rsplit(".", 3)[0]


def pack(value: object) -> bytes:
    """Return a value, made of the engine's dataclasses, tuples, enums and arrays, as bytes."""
    arrays: list[np.ndarray] = []
    tree = json.dumps(flattened(value, arrays, own_name)).encode()
    return archive(
        {"tree": np.frombuffer(tree, np.uint8), **{str(k): a for k, a in enumerate(arrays)}}
    )


def unpack(data: bytes) -> Any:
    """Rebuild the value that `pack` stored. Lists come back as tuples."""
    with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
        return _rebuilt(json.loads(arrays["tree"].tobytes()), arrays)


def archive(arrays: Mapping[str, Any]) -> bytes:
    """Return named arrays as the bytes of an .npz file."""
    buffer = io.BytesIO()
    np.savez(buffer, **arrays)
    return buffer.getvalue()


def flattened(
    value: Any, arrays: list[np.ndarray], named: Callable[[type], tuple[str, str, int | None]]
) -> Any:
    """Return `value` as a tree for JSON, and append its arrays to `arrays`.

    `named` gives a class's module and name, and how many of its fields to keep.
    """
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, np.ndarray):
        arrays.append(value)
        return {"array": str(len(arrays) - 1)}
    if isinstance(value, complex):
        return {"complex": [value.real, value.imag]}
    kind = type(value)
    if not kind.__module__.startswith(_ENGINE):
        return (
            [flattened(item, arrays, named) for item in value] if kind in (list, tuple) else value
        )
    if isinstance(value, Enum):
        parts = [value.value]
    elif isinstance(value, tuple):
        parts = list(value)
    else:
        parts = [getattr(value, field.name) for field in dataclasses.fields(value)]
    *name, count = named(kind)
    return {"class": name, "parts": flattened(parts[:count], arrays, named)}


def own_name(kind: type) -> tuple[str, str, None]:
    """Return a class's module within the engine and its name, and keep all its fields."""
    return kind.__module__[len(_ENGINE) :], kind.__name__, None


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
