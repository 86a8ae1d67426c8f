"""The files that a user asks of a job: checked before the work, and saved together after it."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, NamedTuple

from ..core.breaks import NO_BREAKS, Breaks
from ..core.errors import OutputError
from ..core.formats import (
    FIELD_EXTENSIONS,
    PAGE_EXTENSIONS,
    POINT_DRIVERS,
    RASTER_EXTENSIONS,
    FilePath,
)
from ..core.progress import Progress, listed
from ..execution.memory import Budget
from .staging import FileHolder, Stage, check_extension, check_replaceable, check_targets, staged
from .staging_folder import clear_dead_runs

Writer = Callable[[Path, Progress], None]

_EXTENSIONS = {
    "vectors": tuple(POINT_DRIVERS),
    "sites": tuple(POINT_DRIVERS),
    "field": FIELD_EXTENSIONS,
    "animation": FIELD_EXTENSIONS,
    "wrg": ("wrg",),
    "kmz": ("kmz",),
    "report": PAGE_EXTENSIONS,
}


@dataclass(frozen=True)
class Outputs:
    """Where to save each result; None skips it. A job refuses those that it does not give."""

    speed: FilePath | None = None
    direction: FilePath | None = None
    power: FilePath | None = None
    wind_class: FilePath | None = None
    vectors: FilePath | None = None
    field: FilePath | None = None
    weibull_a: FilePath | None = None
    weibull_k: FilePath | None = None
    monthly_speed: FilePath | None = None
    monthly_power: FilePath | None = None
    monthly_class: FilePath | None = None
    resource: FilePath | None = None
    wrg: FilePath | None = None
    animation: FilePath | None = None
    energy: FilePath | None = None
    capacity_factor: FilePath | None = None
    report: FilePath | None = None
    tab_folder: FilePath | None = None
    uncertainty: FilePath | None = None
    chance: FilePath | None = None
    p50: FilePath | None = None
    p75: FilePath | None = None
    p90: FilePath | None = None
    kmz: FilePath | None = None
    sites: FilePath | None = None


class HostOutputs(NamedTuple):
    """The outputs that a calling program, such as QGIS, writes itself from a job's result.

    They are saved in one step with the job's own files, so a failure leaves all old ones intact.
    """

    save: Callable[[Any, Stage, Progress], None]
    files: Sequence[FilePath] = ()
    inputs: Sequence[FilePath] = ()  # further files that no output may replace
    untiled_output: str = ""  # the name of a wanted output that tiles cannot give
    holder: FileHolder = FileHolder()
    breaks: Breaks = NO_BREAKS  # the user's, for the colours in a KMZ


class OutputFiles:
    """One run's output files. The constructor refuses bad paths, so call it before the work."""

    def __init__(
        self,
        outputs: Outputs | None,
        offered: Sequence[str],
        inputs: Iterable[FilePath],
        host: HostOutputs | None,
    ) -> None:
        wanted = {name: path for name, path in vars(outputs or Outputs()).items() if path}
        unoffered = [name for name in wanted if name not in offered]
        if unoffered:
            raise OutputError(
                f"This job gives no {listed(unoffered)}. Choose from {', '.join(offered)}."
            )
        self.paths: dict[str, FilePath] = {name: wanted[name] for name in offered if name in wanted}
        self._folder = self.paths.pop("tab_folder", None)
        for name, path in self.paths.items():
            check_extension(path, _EXTENSIONS.get(name, RASTER_EXTENSIONS))
        self._host, self._inputs = host, [*inputs, *(host.inputs if host else ())]
        self._holder = host.holder if host else FileHolder()
        self.breaks = host.breaks if host else NO_BREAKS
        self._restored: set[Path] = set()
        self._check()

    def into_folder(self, names: Sequence[str]) -> None:
        """Add files of these names to `tab_folder`, if it is wanted. `save` knows them by name."""
        if self._folder:
            self.paths |= {name: Path(self._folder, name) for name in names}
            self._check()

    def budget(self, gigabytes: float | None, scheduler: str | None, untiled_output: str) -> Budget:
        """The run's memory budget. Finished tiles wait beside the first output.

        `untiled_output` names a wanted output that tiles cannot give, or is empty.
        """
        first = next((os.fspath(path) for path in self.paths.values()), None)
        return Budget(
            gigabytes,
            (self._host and self._host.untiled_output) or untiled_output,
            scheduler,
            first,
        )

    def save(self, writers: Mapping[str, Writer], result: object, progress: Progress) -> None:
        """Write each wanted file with the writer of its name, and hand `result` to the host."""
        count = len(self.paths) + 1
        for folder in sorted(self._restored):
            progress.log(
                f"A killed run had moved earlier outputs aside. They were put in '{folder}'."
            )
        with staged(self._holder) as stage:
            for index, (name, path) in enumerate(self.paths.items()):
                writers[name](stage(path), progress.part(index / count, (index + 1) / count))
            if self._host:
                self._host.save(result, stage, progress.part(1 - 1 / count, 1))
            progress.advance(1)

    def _check(self) -> None:
        targets = [*self.paths.values(), *(self._host.files if self._host else ())]
        check_targets(targets, self._inputs)
        for folder in {Path(target).resolve().parent for target in targets}:
            self._restored |= clear_dead_runs(folder)
        check_replaceable(targets, self._holder)
