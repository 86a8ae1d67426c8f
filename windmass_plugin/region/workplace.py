"""Where tiles are solved, and where the finished ones wait."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ..memory import Budget, Tiling
from ..support.progress import Progress

if TYPE_CHECKING:
    from .cluster import Cluster


class Workplace(NamedTuple):
    tiling: Tiling
    folder: Path
    cluster: Cluster | None


@contextmanager
def workplace(
    tiling: Tiling | None, budget: Budget, progress: Progress
) -> Iterator[Workplace | None]:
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
        yield Workplace(tiling, folder, cluster)
        discard(folder)
