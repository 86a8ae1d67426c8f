"""Replacing outputs that are open, and clearing up after runs that were killed."""

import os
import signal
import stat
import subprocess
import sys
import threading
import time
from contextlib import ExitStack

import pytest
from file_system import contents, follow_windows_rule
from landscapes import Log, read_bands, station, write_dem

from windmass.windmass_plugin import OutputError, Outputs, map_wind
from windmass.windmass_plugin.core import file_locks
from windmass.windmass_plugin.writing.staging import staged
from windmass.windmass_plugin.writing.staging_folder import clear_dead_runs

# Replaces c.tif and d.tif, adds a.tif, and is killed just before its rename of the given number.
KILLED_RUN = """
import itertools, os, signal, sys
from windmass.windmass_plugin.writing.staging import staged
renames, replace = itertools.count(), os.replace
def dying(*paths):
    if next(renames) == int(sys.argv[2]):
        os.kill(os.getpid(), signal.SIGKILL)
    replace(*paths)
os.replace = dying
with staged() as stage:
    for name in ("c.tif", "d.tif", "a.tif"):
        stage(os.path.join(sys.argv[1], name)).write_text("new")
    if sys.argv[2] == "-1":
        os.kill(os.getpid(), signal.SIGKILL)
"""


@pytest.fixture
def dem(tmp_path):
    return write_dem(tmp_path / "dem.tif", pixel=400)


@pytest.fixture
def outputs(tmp_path):
    return Outputs(speed=tmp_path / "speed.tif", wind_class=tmp_path / "class.tif")


@pytest.fixture
def windows(monkeypatch):
    follow_windows_rule(monkeypatch)
    monkeypatch.setattr(file_locks, "_PAUSES_S", (0.01,))


@pytest.fixture
def earlier(tmp_path):
    for name in ("c.tif", "c.tif.aux.xml", "d.tif"):
        (tmp_path / name).write_text(f"earlier {name}")
    return contents(tmp_path)


@pytest.fixture
def kill(tmp_path, profile_environment):
    def at_rename(number):
        command = sys.executable, "-c", KILLED_RUN, tmp_path, str(number)
        run = subprocess.run(command, cwd=profile_environment["QGIS_PLUGINPATH"], timeout=60)
        assert run.returncode == -signal.SIGKILL
        (folder,) = tmp_path.glob(".windmass-*")
        return folder

    return at_rename


def test_a_file_that_is_open_is_refused_before_the_work(dem, outputs, tmp_path, windows):
    map_wind(dem, [station()], outputs=outputs)
    before, log = contents(tmp_path), Log()
    with outputs.speed.open(), pytest.raises(OutputError, match=r"speed\.tif' is open in another"):
        map_wind(dem, [station(speed=9)], None, outputs, log)
    assert contents(tmp_path) == before
    assert "Grid" not in log.text


def test_a_file_opened_during_the_work_costs_neither_result(dem, outputs, tmp_path, windows):
    map_wind(dem, [station()], outputs=outputs)
    before, kept = contents(tmp_path), tmp_path / "WindMass result 1"
    with ExitStack() as files:

        def open_late(report):
            if report.fraction > 0.99:
                files.enter_context(outputs.speed.open())

        with pytest.raises(OutputError, match=f"'speed.tif' cannot be replaced.*'{kept}'"):
            map_wind(dem, [station(speed=10)], None, outputs, open_late)
    assert contents(tmp_path) == before | {kept: False} | contents(kept)
    assert sorted(os.listdir(kept)) == ["class.tif", "class.tif.aux.xml", "speed.tif"]
    assert read_bands(kept / "speed.tif") == pytest.approx(2 * read_bands(outputs.speed), rel=0.02)


def test_a_failure_in_a_second_folder_takes_back_what_was_moved_in(tmp_path, earlier, windows):
    with ExitStack() as files, pytest.raises(OutputError) as error, staged() as stage:  # noqa: PT012
        stage(tmp_path / "c.tif").write_text("new")
        files.enter_context(stage(tmp_path / "other" / "e.tif").open("w"))
    assert earlier.items() <= contents(tmp_path).items()
    for path in ("WindMass result 1/c.tif", "other/WindMass result 1/e.tif"):
        assert (tmp_path / path).is_file()
        assert f"'{(tmp_path / path).parent}'" in str(error.value)


def test_a_file_that_is_open_for_a_moment_is_waited_for(tmp_path, earlier, monkeypatch):
    follow_windows_rule(monkeypatch)
    with staged() as stage:
        stage(tmp_path / "d.tif").write_text("new")
        threading.Timer(0.05, (tmp_path / "d.tif").open().close).start()
    assert (tmp_path / "d.tif").read_text() == "new"


def test_files_are_staged_in_a_folder_with_ordinary_permissions(tmp_path):
    """On Windows a file keeps the permissions of the folder in which it was made."""
    earlier_mask = os.umask(0o002)
    try:
        with staged() as stage:
            path = stage(tmp_path / "a.tif")
            path.write_text("new")
            assert {stat.S_IMODE(path.parents[k].stat().st_mode) for k in (0, 1)} == {0o775}
    finally:
        os.umask(earlier_mask)
    assert stat.S_IMODE((tmp_path / "a.tif").stat().st_mode) == 0o664


@pytest.mark.parametrize("rename", range(-1, 6))
def test_wherever_a_run_is_killed_the_earlier_outputs_come_back(tmp_path, earlier, kill, rename):
    kill(rename)
    assert clear_dead_runs(tmp_path) == ({tmp_path} if rename > 0 else set())
    assert contents(tmp_path) == earlier


def test_any_later_run_into_the_folder_clears_up_and_says_so(tmp_path, earlier, kill, dem, outputs):
    folder, log = kill(4), Log()
    map_wind(dem, [station()], None, outputs, log)
    assert not folder.exists()
    assert earlier.items() <= contents(tmp_path).items()
    assert "A killed run" in log.text


def test_a_file_written_since_the_kill_is_not_overwritten(tmp_path, earlier, kill):
    kill(5)
    (tmp_path / "c.tif").write_text("the user's own")
    (kept,) = clear_dead_runs(tmp_path)
    assert (tmp_path / "c.tif").read_text() == "the user's own"
    assert {tmp_path / path.name: data for path, data in contents(kept).items()} == earlier


def test_a_live_runs_folder_is_left_alone(tmp_path, dem, outputs):
    with staged() as stage:
        stage(tmp_path / "a.tif").write_text("new")
        map_wind(dem, [station()], outputs=outputs)
    assert (tmp_path / "a.tif").read_text() == "new"
    assert not list(tmp_path.glob(".windmass-*"))


def test_another_computers_folder_is_cleared_only_after_a_day(tmp_path, kill):
    folder = kill(-1)
    (folder / "computer").write_text("another one")
    clear_dead_runs(tmp_path)
    assert folder.exists()
    for path in (folder, *folder.rglob("*")):
        os.utime(path, (time.time() - 25 * 3600,) * 2)
    clear_dead_runs(tmp_path)
    assert not folder.exists()


def test_an_output_that_an_older_version_moved_aside_is_never_deleted(tmp_path):
    moved = tmp_path / ".windmass-k3j_x9ab" / "speed.tif.old"
    moved.parent.mkdir()
    moved.write_text("earlier")
    for path in (moved, moved.parent):
        os.utime(path, (0, 0))
    clear_dead_runs(tmp_path)
    assert moved.read_text() == "earlier"
