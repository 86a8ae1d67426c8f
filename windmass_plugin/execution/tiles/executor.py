"""Where tiles are solved, and where the finished ones are stored."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ...core.progress import Progress
from ..memory import Budget, Tiling

if TYPE_CHECKING:
    from .cluster import Cluster


class TileExecutor(NamedTuple):
    """A run's tiling, the folder for finished tiles, and the cluster (None to solve locally)."""

    tiling: Tiling
    folder: Path
    cluster: Cluster | None


@contextmanager
def tile_executor(
    tiling: Tiling | None, budget: Budget, progress: Progress
) -> Iterator[TileExecutor | None]:
    """Provide the executor, or None without a tiling. Tiles are kept only if the run fails."""
    if tiling is None:
        if budget.scheduler:
            progress.warn("The grid is solved whole, so the scheduler is not used. See MEMORY.")
        yield None
        return
    from .cluster import Cluster
    from .store import discard

    with ExitStack() as stack:
        cluster = (
            stack.enter_context(closing(Cluster(budget.scheduler))) if budget.scheduler else None
        )
        if budget.first_output:
            folder = Path(f"{Path(budget.first_output).resolve()}.tiles")
        else:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        yield TileExecutor(tiling, folder, cluster)
        discard(folder)
