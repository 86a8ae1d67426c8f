"""Solving tiles on the workers of a Dask scheduler, which repeats those of a lost worker."""

from __future__ import annotations

import pkgutil
import time
import warnings
from collections.abc import Sequence
from concurrent.futures import CancelledError as FutureCancelledError
from operator import methodcaller
from typing import Any, Callable

from ...core.errors import InputError, SolverError
from ...core.progress import Progress
from ...core.quantities import VERSION
from .cutting import Tile
from .packing import pack
from .tasks import TileTask

# Workers look the function up by name, because within QGIS this package has another name.
_WORK = "windmass_plugin.execution.tiles.tasks:work"
_CONNECT_S, _POLL_S, _PATIENCE_S = 10, 0.1, 15
_KEPT = "The finished tiles are kept: run again to go on."


class Cluster:
    """A connection to the Dask scheduler at `address`."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ModuleNotFoundError:
            raise InputError(
                "A scheduler needs the Python package 'distributed' (Dask). Install it for QGIS's "
                "Python (Debian: apt install python3-distributed), or leave SCHEDULER empty."
            ) from None
        self._dask = distributed
        try:
            self._client = distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(
                f"No Dask scheduler answers at '{address}': {error}. Check SCHEDULER, which looks "
                "like tcp://host:8786, or leave it empty."
            ) from error

    def close(self) -> None:
        self._client.close()

    def run(
        self,
        tiles: Sequence[Tile],
        task_for: Callable[[Tile], TileTask],
        finished: Callable[[Tile, bytes], None],
        progress: Progress,
    ) -> None:
        """Run each tile's task on a worker, and pass its result, an .npz archive, to `finished`."""
        try:
            self._run(list(tiles), task_for, finished, progress)
        except ModuleNotFoundError as error:
            raise InputError(
                f"A worker lacks the package '{error.name}'. Install WindMass's engine on every "
                "worker with pip."
            ) from error
        except (self._dask.KilledWorker, MemoryError) as error:
            raise SolverError(
                "A tile stopped one worker after another. Give the workers more memory, or lower "
                "MEMORY for smaller tiles."
            ) from error
        except (OSError, FutureCancelledError) as error:
            raise SolverError(f"The Dask scheduler is gone. {_KEPT}") from error

    def _run(
        self,
        waiting: list[Tile],
        task_for: Callable[[Tile], TileTask],
        finished: Callable[[Tile, bytes], None],
        progress: Progress,
    ) -> None:
        work = self._client.submit(pkgutil.resolve_name, _WORK, pure=False)
        running: dict[Any, Tile] = {}
        total, staffed = len(waiting), time.monotonic()
        while waiting or running:
            progress.advance(1 - (len(waiting) + len(running)) / total)
            if self._client.status != "running":
                raise ConnectionError
            threads = sum(self._client.nthreads().values())
            if threads:
                staffed = time.monotonic() + _PATIENCE_S
            elif time.monotonic() > staffed:
                progress.log("The scheduler has no workers. Waiting for one.")
                staffed = float("inf")
            # A task is large, so only a few wait at the scheduler.
            if waiting and len(running) <= threads:
                tile = waiting.pop(0)
                with warnings.catch_warnings():
                    # Scattered data, which Dask would prefer, is lost with its worker.
                    warnings.filterwarnings("ignore", "(?s).*[Ll]arge (object|graph)")
                    task = methodcaller("__call__", VERSION, pack(task_for(tile)))
                    key = f"tile-{tile.name}-{work.key}"
                    running[self._client.submit(task, work, key=key)] = tile
            else:
                time.sleep(_POLL_S)
            for future in [each for each in running if each.done()]:
                try:
                    result = future.result(timeout=_PATIENCE_S)
                except self._dask.TimeoutError:
                    continue  # its worker was lost just then
                if isinstance(result, str):
                    raise SolverError(result)
                finished(running.pop(future), result)
