"""A record of a weather model's nodes is mapped as a gridded series, and never as masts."""

import numpy as np
import pytest
from landscapes import mountains, write_dem
from test_gridded_maps import PLACE, START, over, weather, write_model
from weather import HOUR, seconds, speed_and_direction

from windmass.windmass_plugin import (
    InputError,
    Record,
    Settings,
    map_resource,
    read_record,
    read_stations,
    validate,
)

QUICK = Settings(resolution=500, layers=8, levels=[100], roughness=0.1)
WINDS, SPACING = over(0.3, weather(48)), 0.25


def gradient(offsets):
    return 1 + 0.2 * offsets.real / 20_000 + 0.1j * offsets.imag / 20_000


def columns(name, place, height, winds, model):
    speeds, directions = speed_and_direction(winds)
    times = (seconds(START) + HOUR * np.arange(len(winds))).astype("datetime64[s]")
    return {
        "name": name,
        "longitude": place.real,
        "latitude": place.imag,
        "height_m": height,
        "speed_ms": speeds,
        "direction_deg": directions,
        "time_utc": times,
        "wind_model": model,
    }


def nodes(model="ERA5", shift=0):
    """The same four nodes as `write_model` gives, in no order."""
    corners = SPACING / 2 * np.array([1 + 1j, -1 - 1j, 1 - 1j, -1 + 1j])
    return [
        columns(f"Node {k}", PLACE + corner + shift, height, winds * gradient(metres), model)
        for k, corner in enumerate(corners)
        for metres in [complex(78_600 * corner.real, 111_090 * corner.imag)]
        for height, winds in WINDS.items()
    ]


def record_of(sensors):
    return Record([read_record(each).sensors[0] for each in sensors])


@pytest.fixture(scope="module")
def dem(tmp_path_factory):
    return write_dem(tmp_path_factory.mktemp("dem") / "dem.tif", mountains)


@pytest.fixture(scope="module")
def model_file(tmp_path_factory):
    fields = {z: lambda at, w=w: w[:, None, None] * gradient(at) for z, w in WINDS.items()}
    return write_model(tmp_path_factory.mktemp("model") / "era5.nc", fields, SPACING, 2)


@pytest.mark.parametrize("masts", [[], [columns("Mast", PLACE, 10, 1.3 * WINDS[10], "")]])
def test_the_maps_are_those_of_the_same_winds_as_a_file(dem, model_file, masts):
    from_record = map_resource(dem, record_of([*nodes(), *masts]), QUICK)
    from_file = map_resource(dem, record_of(masts) if masts else None, QUICK, gridded=model_file)
    for name in ("speed", "power", "uncertainty"):
        np.testing.assert_allclose(getattr(from_record, name), getattr(from_file, name), rtol=1e-3)


@pytest.mark.parametrize(
    ("sensors", "message"),
    [
        (nodes()[:-1], "whole rows and columns"),
        ([*nodes(), *nodes("MERRA-2")], "several weather models"),
        (nodes(shift=1), "misses the map's area"),
        (nodes(shift=1j)[:2], "misses the map's area"),
    ],
)
def test_nodes_that_are_no_grid_round_the_map_are_refused(dem, sensors, message):
    with pytest.raises(InputError, match=message):
        map_resource(dem, record_of(sensors), QUICK)


def test_no_job_takes_the_nodes_for_stations(dem, model_file):
    record = record_of(nodes())
    with pytest.raises(InputError, match="needs measured ones"):
        validate(dem, record, settings=QUICK)
    with pytest.raises(InputError, match="only one of them"):
        map_resource(dem, record, QUICK, gridded=model_file)
    with pytest.raises(InputError, match="node of a weather model"):
        read_stations(columns("Node", PLACE, 10, WINDS[10][:1], "ERA5"))
