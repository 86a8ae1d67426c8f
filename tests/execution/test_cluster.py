"""Tiles on a real Dask cluster on loopback, whose workers have neither QGIS nor GDAL."""

import json
import os
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from landscapes import Log, mountains, station, write_dem

from windmass import windmass_plugin
from windmass.windmass_plugin import InputError, Outputs, Settings, SolverError, map_wind
from windmass.windmass_plugin.execution.tiles import cluster

pytest.importorskip("distributed")

LOCAL = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
STATIONS = [station("A", -5450 + 2050j), station("B", 3010 - 20j, 6, 250)]


class Machines:
    def __init__(self, folder):
        self.folder, self.processes = folder, []
        shutil.copytree(Path(windmass_plugin.__file__).parent, folder / "windmass_plugin")
        for name in ("osgeo", "qgis"):
            (folder / f"{name}.py").write_text("raise ImportError('not on a worker')")
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", "where.json")
        deadline, where = time.monotonic() + 60, folder / "where.json"
        while not (where.exists() and where.stat().st_size):
            assert time.monotonic() < deadline
            time.sleep(0.1)
        self.address = json.loads(where.read_text())["address"]

    def worker(self):
        return self._start(
            "worker", self.address, "--no-nanny", "--nthreads", "1", "--local-directory", "."
        )

    def _start(self, role, *words):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *words, *LOCAL]
        environment = {**os.environ, "PYTHONPATH": str(self.folder)}
        self.processes.append(subprocess.Popen(command, cwd=self.folder, env=environment))
        return self.processes[-1]


@pytest.fixture
def machines(tmp_path_factory):
    machines = Machines(tmp_path_factory.mktemp("machines"))
    yield machines
    for process in machines.processes:
        process.kill()
        process.wait()


@pytest.fixture
def tiled(tmp_path):
    dem, settings = write_dem(tmp_path / "dem.tif", mountains, 16_000), Settings(layers=10)

    def run(scheduler, callback=None):
        outputs = Outputs(tmp_path / "speed.tif")
        return map_wind(
            dem, STATIONS, settings, outputs, callback, memory=0.06, scheduler=scheduler
        )

    return run


def killing(process, folder):
    def callback(_):
        if process.poll() is None and len(list(folder.glob("*/*.npz"))) >= 2:
            process.kill()

    return callback


def test_workers_give_the_map_of_threads_though_one_is_killed(machines, tiled, tmp_path):
    victim, _ = machines.worker(), machines.worker()
    remote = tiled(machines.address, killing(victim, tmp_path))
    assert victim.poll() is not None
    local = tiled(None)
    for name in ("u", "v", "w", "power", "wind_class"):
        np.testing.assert_array_equal(getattr(remote, name), getattr(local, name))


def test_a_lost_scheduler_is_an_error_and_its_tiles_are_kept(
    machines, tiled, tmp_path, monkeypatch
):
    monkeypatch.setattr(cluster, "_CONNECT_S", 2)
    machines.worker()
    with pytest.raises(SolverError, match="scheduler is gone"):
        tiled(machines.address, killing(machines.scheduler, tmp_path))
    log = Log()
    tiled(None, log)
    assert "Resuming" in log.text


@pytest.mark.parametrize(("fault", "message"), [("version", "same version"), ("none", "lacks")])
def test_a_worker_without_this_engine_is_named(machines, tiled, fault, message):
    engine = machines.folder / "windmass_plugin"
    if fault == "none":
        shutil.rmtree(engine)
    else:
        with (engine / "core" / "quantities.py").open("a") as file:
            file.write("VERSION = '0'\n")
    machines.worker()
    with pytest.raises((InputError, SolverError), match=message):
        tiled(machines.address)


def test_a_wrong_address_is_refused_before_the_work(tiled, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_S", 0.5)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        for address in (f"tcp://127.0.0.1:{deaf.getsockname()[1]}", "nothing://127.0.0.1"):
            with pytest.raises(InputError, match="No Dask scheduler answers"):
                tiled(address)
