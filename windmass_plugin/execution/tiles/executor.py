"""Where tiles are solved, and where the finished ones wait."""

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
    tiling: Tiling
    folder: Path
    cluster: Cluster | None


@contextmanager
def tile_executor(
    tiling: Tiling | None, budget: Budget, progress: Progress
) -> Iterator[TileExecutor | None]:
    """None without tiles. Their folder stays only if the run fails."""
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
        if budget.beside:
            folder = Path(f"{Path(budget.beside).resolve()}.tiles")
        else:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        yield TileExecutor(tiling, folder, cluster)
        discard(folder)
