"""Running an algorithm through qgis_process, for its time and peak memory."""

from __future__ import annotations

import csv
import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from headless import QGIS_PROCESS, scratch_profile


class Measured(NamedTuple):
    seconds: float
    megabytes: float
    log: str

    def cells(self) -> str:
        return f"{self.seconds:.1f} s | {self.megabytes:,.0f} MB"

    def lines(self, *starts: str) -> list[str]:
        lines = self.log.splitlines()
        return [line[line.index(start) :] for line in lines for start in starts if start in line]


def site_folder(name: str) -> Path:
    site = Path(os.environ.get("WINDMASS_DATA", "")) / name
    if not site.is_dir():
        raise SystemExit(f"{site} is missing. Name the data folder with DATA=folder.")
    return site


def site_rows(site: str, name: str) -> list[dict[str, str]]:
    with (site_folder(site) / name).open() as file:
        return list(csv.DictReader(file))


def csv_points(path: Path, x: str, y: str, crs: str) -> str:
    return f"delimitedtext://{path.as_uri()}?xField={x}&yField={y}&crs={crs}"


class Runner:
    def __init__(self, scratch: Path) -> None:
        self.scratch = scratch
        self.environment = {**os.environ, **scratch_profile(scratch)}
        # As in a real profile, the first run leaves compiled files for the others.
        self.environment.pop("PYTHONDONTWRITEBYTECODE", None)

    def __call__(self, algorithm: str, parameters: Mapping[str, object]) -> Measured:
        given = [f"{name}={value}" for name, value in parameters.items()]
        return measure(
            [QGIS_PROCESS, "run", f"windmass:{algorithm}", "--", *given], self.environment
        )


@contextmanager
def runner() -> Iterator[Runner]:
    with tempfile.TemporaryDirectory() as scratch:
        yield Runner(Path(scratch))


def other_version(folder: Path, checkout: Path) -> Runner:
    """A runner whose plugin is that of another checkout."""
    folder.mkdir()
    run = Runner(folder)
    plugin = Path(run.environment["QGIS_PLUGINPATH"]) / "windmass"
    shutil.rmtree(plugin)
    shutil.copytree(checkout, plugin, ignore=shutil.ignore_patterns(".*", "build", "tests"))
    return run


def measure(command: list[str], environment: Mapping[str, str]) -> Measured:
    start = time.perf_counter()
    process = subprocess.Popen(
        command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    log = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(log)
    return Measured(time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e6, log)
