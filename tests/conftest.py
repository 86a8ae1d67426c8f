"""The tests use the plugin as it is installed: packaged, in a scratch profile, as `windmass`."""

import atexit
import os
import shutil
import sys
import tempfile
from pathlib import Path

import pytest

TESTS = Path(__file__).resolve().parent
sys.path[:0] = [str(TESTS), str(TESTS.parent / "tools")]

from headless import scratch_profile  # noqa: E402

SCRATCH = Path(tempfile.mkdtemp(prefix="windmass-tests-"))
atexit.register(shutil.rmtree, SCRATCH, ignore_errors=True)
ENVIRONMENT = scratch_profile(SCRATCH)
sys.path.append(ENVIRONMENT["QGIS_PLUGINPATH"])


@pytest.fixture(scope="session")
def profile_environment():
    return ENVIRONMENT


@pytest.fixture(scope="session")
def data():
    folder = Path(os.environ.get("WINDMASS_DATA", TESTS.parent.parent / "shared" / "data"))
    if not (folder / "missoula").is_dir():
        pytest.skip("the field data are not here; name their folder with DATA=")
    return folder
