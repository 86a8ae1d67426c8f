"""The tests use the plugin as it is installed: packaged, in a scratch profile, as `windmass`."""

import atexit
import os
import shutil
import socket
import sys
import tempfile
from pathlib import Path

import pytest

# Conda switches this on, and PROJ would then fetch its grids from the internet.
os.environ["PROJ_NETWORK"] = "OFF"
TESTS = Path(__file__).resolve().parent
sys.path[:0] = [str(TESTS), str(TESTS.parent / "tools")]

from headless import scratch_profile  # noqa: E402

SCRATCH = Path(tempfile.mkdtemp(prefix="windmass-tests-"))
atexit.register(shutil.rmtree, SCRATCH, ignore_errors=True)
ENVIRONMENT = scratch_profile(SCRATCH)
sys.path.append(ENVIRONMENT["QGIS_PLUGINPATH"])

from windmass.windmass_plugin.reading.services import catalogue  # noqa: E402

# No test, and no program that it starts, may reach a public service, or use the user's key or
# cache. Every address leads to a port of our own that refuses, until a test names its own server.
REFUSING = socket.socket()
REFUSING.bind(("127.0.0.1", 0))
atexit.register(REFUSING.close)
NO_SERVICE = f"http://127.0.0.1:{REFUSING.getsockname()[1]}"
for addresses in (catalogue.PUBLIC_ADDRESSES, catalogue.CUSTOMER_ADDRESSES):
    addresses |= dict.fromkeys(addresses, NO_SERVICE)
os.environ |= dict.fromkeys(map(catalogue.address_variable, catalogue.SERVICE_LABELS), NO_SERVICE)
os.environ |= {
    catalogue.CACHE_VARIABLE: str(SCRATCH / "cache"),
    catalogue.KEY_VARIABLE: "",
    "no_proxy": "127.0.0.1",
}


@pytest.fixture(scope="session")
def profile_environment():
    return ENVIRONMENT


@pytest.fixture(scope="session")
def data():
    folder = Path(os.environ.get("WINDMASS_DATA", TESTS.parent.parent / "shared" / "data"))
    if not (folder / "missoula").is_dir():
        pytest.skip("the field data are not here; name their folder with DATA=")
    return folder


@pytest.fixture
def services(monkeypatch, tmp_path):
    """Imitations of all the services on loopback, which downloads then use, with an empty cache."""
    from loopback_services import Services

    with Services() as server:
        for name, address in server.environment.items():
            monkeypatch.setenv(name, address)
        monkeypatch.setenv(catalogue.CACHE_VARIABLE, str(tmp_path / "cache"))
        yield server


@pytest.fixture
def pauses(monkeypatch):
    """The seconds of each pause that a download asks for. None is really waited."""
    from windmass.windmass_plugin.reading.services import pauses

    asked = []
    monkeypatch.setattr(pauses, "pause", lambda seconds, _: seconds > 0 and asked.append(seconds))
    monkeypatch.setattr(pauses, "_calls", type(pauses._calls)(list))
    return asked
