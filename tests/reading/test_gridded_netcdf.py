"""The layouts of NetCDF in which reanalyses and forecasts come."""

import zipfile

import numpy as np
import pytest
from file_system import contents, open_files
from gridded_checks import NORTH_SEA, SIERRA, Reading
from gridded_files import (
    HOUR,
    LATITUDES,
    LONGITUDES,
    START,
    Lambert,
    degree_axes,
    era5_variables,
    hours,
    lattice,
    sampled,
    thredds_variables,
    time_axis,
    varied_wind,
    write_era5,
    write_merra,
    write_netcdf,
    write_old_era5,
)

from windmass.windmass_plugin.core.errors import InputError
from windmass.windmass_plugin.reading.gridded.netcdf import values

TIMES = hours(6)
WINDS = sampled(varied_wind, TIMES, 10, lattice(LONGITUDES, LATITUDES))


def plain_file(folder, winds, notes=None, **coordinates):
    """A file of {name: (values, attributes)} on ERA5's grid."""
    variables = {**degree_axes(LONGITUDES, LATITUDES), **time_axis(TIMES), **coordinates}
    for name, (numbers, attributes) in winds.items():
        variables[name] = "time latitude longitude", numbers, {"units": "m/s", **attributes}
    return write_netcdf(folder / "plain.nc", variables, notes)


def components(names=("u10", "v10"), **attributes):
    return {name: (part, attributes) for name, part in zip(names, (WINDS.real, WINDS.imag))}


def from_north(winds):
    return np.degrees(np.arctan2(-winds.real, -winds.imag)) % 360


@pytest.mark.parametrize("write", [write_era5, write_old_era5])
def test_era5_is_read_and_left_as_it_was(tmp_path, write):
    path = write(tmp_path / "era5.nc", TIMES)
    before = contents(tmp_path)
    reading = Reading(path).check(TIMES, [10, 100])
    assert reading.series.places.tolist() == lattice([7.5, 7.75], [55.25, 55.5]).tolist()
    assert "10, 100 m: 2 × 2 nodes 21 km apart, 2020-01-01 00:00 to 2020-01-01 05:00" in reading.log
    assert not reading.warnings
    assert not reading.series.is_forecast
    assert contents(tmp_path) == before
    assert not [name for name in open_files() if "era5.nc" in str(name)]


def test_final_and_preliminary_era5_are_merged(tmp_path):
    path = write_old_era5(tmp_path / "era5.nc", TIMES, preliminary=2)
    assert not Reading(path).check(TIMES, [10, 100]).warnings
    Reading(path, time=TIMES[-1]).check(TIMES[-1:], [10, 100])


def test_a_zip_is_read_whatever_its_name(tmp_path):
    rain = plain_file(tmp_path, {"tp": (WINDS.real, {"units": "m"})})
    with zipfile.ZipFile(tmp_path / "download.nc", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(rain, "data_stream-oper_stepType-accum.nc")
        archive.write(write_era5(tmp_path / "a.nc", TIMES), "data_stream-oper_stepType-instant.nc")
    Reading(tmp_path / "download.nc").check(TIMES, [10, 100])


def test_a_point_series_has_one_node(tmp_path):
    path = write_era5(tmp_path / "point.nc", TIMES, longitudes=7.5, latitudes=55.5)
    series = Reading(path).check(TIMES, [10, 100]).series
    assert series.places.tolist() == [[7.5 + 55.5j]]
    assert (series.at(NORTH_SEA) == series.winds[..., 0, 0]).all()


def test_merra_keeps_10_and_50_m_from_daily_files(tmp_path):
    write_merra(tmp_path / "b.nc4", 0)
    write_merra(tmp_path / "a.nc4@U10M,V10M", 1)
    (tmp_path / "README.pdf").write_bytes(b"%PDF")
    Reading(tmp_path).check(hours(48) + HOUR // 2, [10, 50])


def test_long_files_are_read_in_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr(values, "_BLOCK_VALUES", 15)
    Reading(write_era5(tmp_path / "era5.nc", hours(11))).check(hours(11), [10, 100])


def test_a_thredds_copy_is_turned_to_true_north(tmp_path):
    path = write_netcdf(tmp_path / "hrrr.nc", thredds_variables(TIMES))
    reading = Reading(path, SIERRA).check(TIMES, [10, 80])
    np.testing.assert_allclose(reading.series.places, Lambert().places[1:3, 2:4], atol=1e-6)
    assert reading.series.is_forecast
    assert "turned to true north, by up to 1" in reading.log


def listed_variables(attributes, is_along_grid, order="time y x"):
    """Winds at 10 m on a projected grid that gives only its longitudes and latitudes."""
    grid = Lambert()
    winds = sampled(varied_wind, TIMES, 10, grid.places)
    winds = grid.along_grid(winds) if is_along_grid else winds
    winds = winds.transpose([["time", "y", "x"].index(name) for name in order.split()])
    return {
        **time_axis(TIMES),
        "lon": ("y x", np.float32(grid.places.real % 360), {}),
        "lat": ("y x", np.float32(grid.places.imag), {}),
        "u10": (order, winds.real, {"units": "m/s", **attributes}),
        "v10": (order, winds.imag, {"units": "m/s"}),
    }


@pytest.mark.parametrize(
    ("attributes", "is_along_grid", "order"),
    [
        ({"standard_name": "x_wind", "long_name": "Zonal wind"}, True, "time y x"),
        ({"standard_name": "x_wind"}, True, "x y time"),
        ({"standard_name": "eastward_wind"}, False, "time y x"),
        ({"standard_name": "eastward_wind", "GRIB_uvRelativeToGrid": 1}, True, "time y x"),
        ({"GRIB_uvRelativeToGrid": 0}, False, "time y x"),
    ],
)
def test_attributes_tell_which_north_is_meant(tmp_path, attributes, is_along_grid, order):
    path = write_netcdf(tmp_path / "a.nc", listed_variables(attributes, is_along_grid, order))
    reading = Reading(path, SIERRA).check(TIMES, [10])
    np.testing.assert_allclose(reading.series.places, Lambert().places[1:3, 2:4], atol=1e-4)
    assert not reading.warnings


def test_one_row_of_a_projected_grid_is_turned(tmp_path):
    variables = listed_variables({"standard_name": "x_wind"}, True)
    for name in ("lon", "lat", "u10", "v10"):
        dimensions, numbers, attributes = variables[name]
        variables[name] = dimensions.replace("y", ""), numbers[..., 1, :], attributes
    reading = Reading(write_netcdf(tmp_path / "a.nc", variables), SIERRA).check(TIMES, [10])
    np.testing.assert_allclose(reading.series.places, Lambert().places[1:2, 2:4], atol=1e-4)


def test_an_unstated_north_is_warned_of(tmp_path):
    path = write_netcdf(tmp_path / "a.nc", listed_variables({}, False))
    assert "13° off" in Reading(path, SIERRA).check(TIMES, [10]).warnings
    with pytest.raises(InputError, match="misses the map"):
        Reading(path, NORTH_SEA)


def test_one_node_of_an_unknown_projection_cannot_be_turned(tmp_path):
    variables = era5_variables(TIMES, longitudes=7.5, latitudes=55.5, heights=[10])
    variables["u10"][2].update(GRIB_uvRelativeToGrid=1, GRIB_gridType="lambert")
    variables["v10"][2].update(variables["u10"][2], long_name="10 metre V wind component")
    with pytest.raises(InputError, match="follow its grid's axes"):
        Reading(write_netcdf(tmp_path / "a.nc", variables))


def test_a_rotated_pole_is_placed_and_turned(tmp_path):
    pole = {"grid_north_pole_longitude": -170.0, "grid_north_pole_latitude": 40.0}
    variables = {
        **time_axis(TIMES),
        "rlon": ("rlon", [0.0, 90.0], {"units": "degrees"}),
        "rlat": ("rlat", [0.0], {"units": "degrees"}),
        "pole": ("", np.int32(0), {"grid_mapping_name": "rotated_latitude_longitude", **pole}),
    }
    for name, speed in (("x_wind_10m", 5.0), ("y_wind_10m", 0.0)):
        attributes = {"units": "m/s", "grid_mapping": "pole"}
        variables[name] = "time rlat rlon", np.full((6, 1, 2), speed), attributes
    series = Reading(write_netcdf(tmp_path / "a.nc", variables), 10 + 50j).series
    # The grid's equator is the great circle that peaks at 50° N, and falls to the true equator.
    np.testing.assert_allclose(series.places, [[10 + 50j, 100]], atol=1e-9)
    np.testing.assert_allclose(
        series.winds[0, 0], [[5, 5 * np.exp(-1j * np.radians(50))]], atol=1e-4
    )


@pytest.mark.parametrize(("name", "turn"), [("wind_from_direction", 0), ("wind_to_direction", 180)])
def test_speeds_in_knots_and_directions_are_not_turned(tmp_path, name, turn):
    variables, heights = listed_variables({}, False), [2, 50, 150, 750]
    del variables["u10"], variables["v10"]
    winds = np.stack([sampled(varied_wind, TIMES, z, Lambert().places) for z in heights], axis=1)
    directions = (from_north(winds) + turn) % 360
    variables["height"] = "height", np.float32(heights), {"units": "m"}
    variables["WS"] = "time height y x", abs(winds) * 3600 / 1852, {"units": "knots"}
    variables["WD"] = "time height y x", directions, {"units": b"\xb0", "standard_name": name}
    Reading(write_netcdf(tmp_path / "a.nc", variables), SIERRA).check(TIMES, [50, 150])


@pytest.mark.parametrize(
    "names",
    [("U10", "V10"), ("ugrd10m", "vgrd10m"), ("UGRD_10maboveground", "VGRD_10maboveground")],
)
def test_a_name_alone_gives_the_height(tmp_path, names):
    # Merging files can leave the temperature's height on the wind.
    path = plain_file(tmp_path, components(names), height=("", 2.0, {"units": "m"}))
    Reading(path).check(TIMES, [10])


def test_a_scalar_coordinate_gives_the_height(tmp_path):
    path = plain_file(tmp_path, components(("uas", "vas")), height=("", 10.0, {"units": "m"}))
    Reading(path).check(TIMES, [10])


@pytest.mark.parametrize(
    ("names", "attributes"),
    [
        (("u10n", "v10n"), {"long_name": "10 metre u-component of neutral wind"}),
        (("U250", "V250"), {}),
        (("u100", "v100"), {"long_name": "wind at 100 hPa"}),
        (("x_wind_gust_10m", "y_wind_gust_10m"), {}),
        (("u10", "v10"), {"cell_methods": "time: maximum"}),
        (("ugrd305m", "vgrd305m"), {"long_name": "305 m above mean sea level"}),
        (("u", "v"), {}),
    ],
)
def test_other_winds_are_listed_but_not_used(tmp_path, names, attributes):
    with pytest.raises(InputError, match=f"no wind at a height.*It holds: .*{names[0]}"):
        Reading(plain_file(tmp_path, components(names, **attributes)))


def test_an_unknown_unit_is_refused_and_none_is_warned_of(tmp_path):
    with pytest.raises(InputError, match="is in 'Beaufort'"):
        Reading(plain_file(tmp_path, components(units="Beaufort")))
    assert "m/s is assumed" in Reading(plain_file(tmp_path, components(units=""))).warnings


@pytest.mark.parametrize(
    ("units", "numbers"),
    [
        ("days since 1-1-1 00:00:0.0", 737_426 + np.arange(6) / 24),
        ("hours since 2020-01-01 05:30 +05:30", np.arange(6)),
        ("minutes since 2019-12-31T18:00:00-6", 60 * np.arange(6)),
        ("seconds since 1970-01-01 00:00:00.0 0:00", TIMES),
    ],
)
def test_times_are_brought_to_utc(tmp_path, units, numbers):
    path = plain_file(tmp_path, components(), time=("time", numbers, {"units": units}))
    Reading(path).check(TIMES, [10])


@pytest.mark.parametrize(
    ("attributes", "reason"),
    [
        ({"units": "days since 2020-01-01", "calendar": "360_day"}, "calendar '360_day'"),
        ({"units": "hours since the start"}, "not understood"),
        ({}, "no date and time"),
    ],
)
def test_times_that_are_not_real_are_refused(tmp_path, attributes, reason):
    with pytest.raises(InputError, match=reason):
        Reading(plain_file(tmp_path, components(), time=("time", np.arange(6), attributes)))


def test_runs_and_leads_on_two_dimensions_make_one_series(tmp_path):
    variables = era5_variables(np.concatenate([hours(3), hours(3, 2)]), heights=[10])
    del variables["valid_time"]
    variables["time"] = "time", [0, 2], {"units": "hours since 2020-01-01"}
    variables["time"][2]["standard_name"] = "forecast_reference_time"
    variables["step"] = "step", np.arange(3), {"units": "hours"}
    for name in ("u10", "v10"):
        _, numbers, attributes = variables[name]
        numbers[2] = 99  # The first run's last step, which the second run replaces.
        shape = (2, 3, *numbers.shape[1:])
        variables[name] = "time step latitude longitude", numbers.reshape(shape), attributes
    assert (
        Reading(write_netcdf(tmp_path / "a.nc", variables)).check(hours(5), [10]).series.is_forecast
    )


@pytest.mark.parametrize("dimension", ["number", "scenario"])
def test_only_an_ensemble_may_add_a_dimension(tmp_path, dimension):
    variables = era5_variables(TIMES, heights=[10])
    variables[dimension] = dimension, [1, 0], {}
    for name in ("u10", "v10"):
        dimensions, numbers, attributes = variables[name]
        variables[name] = f"{dimension} {dimensions}", [2 * numbers, numbers], attributes
    path = write_netcdf(tmp_path / "a.nc", variables)
    if dimension == "number":
        assert "ensemble of 2 members" in Reading(path).check(TIMES, [10]).log
    else:
        with pytest.raises(InputError, match="varies along 'scenario'"):
            Reading(path)


@pytest.mark.parametrize(
    ("write", "times"),
    [
        (write_era5, hours(5, step=24)),
        (write_old_era5, hours(5, 11, 24)),
        (write_old_era5, START + 24 * HOUR * np.array([0, 31, 60])),
        (write_old_era5, np.concatenate([hours(24), hours(24, 31 * 24)])),
    ],
)
def test_means_are_known_by_their_spacing(tmp_path, write, times):
    with pytest.raises(InputError, match=r"daily or monthly means.*too little power"):
        Reading(write(tmp_path / "a.nc", times))


@pytest.mark.parametrize(
    ("attributes", "notes"),
    [({"GRIB_stepType": "avgua"}, {}), ({}, {"Title": "MERRA2 tavgM_2d_slv_Nx"})],
)
def test_means_are_known_by_their_labels(tmp_path, attributes, notes):
    with pytest.raises(InputError, match="daily or monthly means"):
        Reading(plain_file(tmp_path, components(**attributes), notes))


def test_means_are_known_by_their_bounds(tmp_path):
    def bounded(length_h):
        time = "time", np.arange(6), {"units": "hours since 2020-01-01", "bounds": "ends"}
        ends = "time side", np.arange(6)[:, None] + [0, length_h], {}
        return plain_file(tmp_path, components(), time=time, ends=ends)

    Reading(bounded(1)).check(TIMES, [10])
    with pytest.raises(InputError, match="daily or monthly means"):
        Reading(bounded(24))


@pytest.mark.parametrize("write", [write_era5, write_old_era5])
@pytest.mark.parametrize("kept", [slice(-8), slice(100)])
def test_a_cut_off_file_is_refused(tmp_path, write, kept):
    path = write(tmp_path / "a.nc", TIMES)
    path.write_bytes(path.read_bytes()[kept])
    with pytest.raises(InputError, match=r"'a\.nc' cannot be read.*cut off"):
        Reading(path)


def test_real_era5(data):
    series = Reading(data / "gridded" / "era5_north_sea.nc", 7.9 + 55.6j).series
    assert series.winds.shape == (26_280, 2, 2, 2)
    assert (series.times[0], series.is_forecast) == (852_076_800, False)
    # As xarray reads them, at 55.5° N 7.75° E.
    assert series.winds[0, :, 0, 0] == pytest.approx(
        [-5.0986 - 3.7168j, -5.4840 - 3.8965j], abs=1e-3
    )


def test_real_ndfd(data):
    series = Reading(data / "gridded" / "ndfd_butte.nc", -113 + 43.4j).series
    assert (series.times.tolist(), series.is_forecast) == ([1_496_512_800], True)
    # As xarray and pyproj read them.
    assert series.places[0, 0] == pytest.approx(-113.01134 + 43.38936j, abs=1e-4)
    assert series.winds[0, 0, 0, 0] == pytest.approx(-3.6078 + 1.9998j, abs=1e-3)
