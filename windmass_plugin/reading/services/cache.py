"""Checked replies on disk, so that a repeated or interrupted download fetches only what is new."""

from __future__ import annotations

import hashlib
import os
import struct
import sys
import time
import uuid
import zlib
from contextlib import suppress
from pathlib import Path

from ...core.formats import FilePath
from ...core.progress import Progress
from .catalogue import CACHE_VARIABLE

MOST_BYTES = 2_000_000_000
# An entry is this time of expiry and then the reply, compressed together with a checksum.
_EXPIRY = struct.Struct("<d")
# The ending holds the format's version. Files without it are never touched.
_ENDING = ".windmass1"


def usual_folder() -> Path:
    """Return the cache's folder: the environment's, or else one among the user's caches."""
    if os.environ.get(CACHE_VARIABLE):
        return Path(os.environ[CACHE_VARIABLE])
    own = os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_CACHE_HOME")
    caches = Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache")
    return Path(own or caches) / "windmass"


class Cache:
    """A folder of replies. One that is expired or damaged counts as absent."""

    def __init__(self, folder: FilePath | None) -> None:
        self.folder = Path(folder or usual_folder())

    def get(self, name: str) -> bytes | None:
        try:
            entry = zlib.decompress(self._path(name).read_bytes())
            is_fresh = _EXPIRY.unpack_from(entry)[0] > time.time()
        except (OSError, zlib.error, struct.error):
            return None
        with suppress(OSError):
            os.utime(self._path(name))  # so that `prune` keeps what is in use
        return entry[_EXPIRY.size :] if is_fresh else None

    def put(self, name: str, body: bytes, lifetime_s: float, progress: Progress) -> None:
        if lifetime_s <= 0:
            return
        unfinished = self.folder / f"{uuid.uuid4().hex}{_ENDING}"
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            unfinished.write_bytes(zlib.compress(_EXPIRY.pack(time.time() + lifetime_s) + body, 1))
            unfinished.replace(self._path(name))
        except OSError as error:
            with suppress(OSError):
                unfinished.unlink()
            progress.warn_once(
                f"The cache '{self.folder}' cannot be written ({error.strerror}), so the next run "
                "will download everything again. Free some space, or choose another folder."
            )

    def forget(self, name: str) -> None:
        with suppress(OSError):
            self._path(name).unlink()

    def prune(self) -> None:
        """Remove the replies that were used longest ago, until the rest fit in `MOST_BYTES`."""
        with suppress(OSError):
            entries = [(path.stat(), path) for path in self.folder.glob(f"*{_ENDING}")]
            total = 0
            for status, path in sorted(entries, key=lambda entry: -entry[0].st_mtime):
                total += status.st_size
                if total > MOST_BYTES:
                    path.unlink()

    def _path(self, name: str) -> Path:
        return self.folder / f"{hashlib.sha256(name.encode()).hexdigest()[:40]}{_ENDING}"
