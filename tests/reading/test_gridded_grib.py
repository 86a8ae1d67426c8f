"""GRIB of both editions."""

import bz2

import numpy as np
import pytest
from file_system import contents
from gridded_checks import SIERRA, Reading
from gridded_files import (
    HOUR,
    LATITUDES,
    LONGITUDES,
    START,
    Lambert,
    degree_section,
    grib2_message,
    hours,
    lambert_section,
    lattice,
    sampled,
    varied_wind,
    write_era5_grib,
    write_hrrr,
)
from osgeo import gdal

from windmass.windmass_plugin.core.errors import InputError
from windmass.windmass_plugin.core.gdal_calls import gdal_failures, gdal_options

GRID = degree_section(LONGITUDES, LATITUDES)
(WINDS,) = sampled(varied_wind, [START], 10, lattice(LONGITUDES, LATITUDES))
RIGHT, WRONG = ({2: winds.real, 3: winds.imag} for winds in (WINDS, 3 * WINDS))


def file_of(folder, *messages):
    (folder / "gfs.f000").write_bytes(b"".join(messages))
    return folder / "gfs.f000"


def test_era5_has_heights_that_only_its_numbers_tell(tmp_path):
    reading = Reading(write_era5_grib(tmp_path / "era5.grib", hours(5))).check(hours(5), [10, 100])
    assert not reading.warnings


def test_era5_land_has_leads_and_no_sea_but_is_no_forecast(tmp_path):
    def on_land(time, height, longitude, latitude):
        return varied_wind(time, height, longitude, latitude) * np.where(longitude < 7.6, np.nan, 1)

    def from_the_coast(time, height, longitude, latitude):
        return varied_wind(time, height, np.maximum(longitude, 7.75), latitude)

    path = write_era5_grib(tmp_path / "land.grib", hours(3), on_land, lead_h=7)
    reading = Reading(path).check(hours(3), [10, 100], from_the_coast)
    assert "no values at 2 of the 4 nodes" in reading.warnings
    assert not reading.series.is_forecast
    with pytest.raises(InputError, match="only missing values round the map"):
        Reading(path, 7.1 + 55.4j)


def test_a_forecast_along_its_grid_is_turned(tmp_path):
    write_hrrr(tmp_path / "hrrr", [0, 1, 2, 3, 6, 9])
    (tmp_path / "hrrr.idx").write_text("1:0:d=2020010100:UGRD:10 m above ground:anl:")
    before = contents(tmp_path)
    reading = Reading(tmp_path, SIERRA).check(START + HOUR * np.array([0, 1, 2, 3, 6, 9]), [10, 80])
    np.testing.assert_allclose(reading.series.places, Lambert().places[1:3, 2:4], atol=1e-5)
    assert reading.series.is_forecast
    assert not reading.warnings, "steps that lengthen are no gaps"
    assert contents(tmp_path) == before
    Reading(tmp_path, SIERRA, START + 440 * 60).check(hours(1, 6), [10, 80])


def test_components_without_the_flag_are_not_turned(tmp_path):
    (winds,) = sampled(varied_wind, [START], 10, Lambert().places)
    message = grib2_message({2: winds.real, 3: winds.imag}, lambert_section(Lambert(), False))
    Reading(file_of(tmp_path, message), SIERRA).check([START], [10])


def test_a_polar_grid_turns_with_the_longitude(tmp_path):
    # The polar template is the start of Lambert's.
    lambert, corner = lambert_section(Lambert()), Lambert().places[0, 0]
    polar = lambert[:7] + bytes([0, 20]) + lambert[9:60]
    message = grib2_message({2: np.zeros((5, 6)), 3: np.full((5, 6), 5.0)}, polar)
    series = Reading(file_of(tmp_path, message), corner).series
    turns = np.exp(-1j * np.radians(series.places.real - Lambert.meridian))
    np.testing.assert_allclose(series.winds[0, 0], 5j * turns, atol=1e-3)
    assert series.places[0, 0] == pytest.approx(corner, abs=1e-5)


def test_gaussian_latitudes_are_uneven(tmp_path):
    latitudes = np.degrees(np.arcsin([0.861136, 0.339981, -0.339981, -0.861136]))
    plain = degree_section([0, 90, 180, 270], latitudes)
    gaussian = plain[:7] + bytes([0, 40]) + plain[9:62] + bytes([0, 0, 0, 2]) + plain[66:]
    message = grib2_message({2: np.ones((4, 4)), 3: np.ones((4, 4))}, gaussian)
    places = Reading(file_of(tmp_path, message), 10 + 30j).series.places
    assert places[:, 0].imag == pytest.approx(latitudes[[1, 0]], abs=1e-3)


def test_ndfd_has_headings_alternating_rows_and_true_directions(tmp_path):
    (winds,) = sampled(varied_wind, [START], 10, Lambert().places)
    winds[1::2] = winds[1::2, ::-1].copy()
    section = lambert_section(Lambert(), scanning=0x50)
    directions = np.degrees(np.arctan2(-winds.real, -winds.imag)) % 360
    for name, fields in (("ds.wspd.bin", {1: abs(winds)}), ("ds.wdir.bin", {0: directions})):
        heading = b"****0000012345****\nYCUZ98 KWBN 010000\r\r\n"
        (tmp_path / name).write_bytes(heading + grib2_message(fields, section))
    Reading(tmp_path, SIERRA).check([START], [10])


def test_the_latest_run_wins_and_old_first_hours_are_no_forecast(tmp_path):
    def outdated(*arguments):
        return 2 * varied_wind(*arguments)

    write_hrrr(tmp_path / "a.grb2", [2, 3], START - HOUR, outdated)
    write_hrrr(tmp_path / "b.grb2", [0, 1, 2])
    write_hrrr(tmp_path / "c.grb2", [3, 4], START - 2 * HOUR, outdated)
    assert Reading(tmp_path, SIERRA).check(hours(3), [10, 80]).series.is_forecast
    write_hrrr(tmp_path / "d.grb2", [1], START + 100 * HOUR)
    assert not Reading(tmp_path, SIERRA).series.is_forecast


def test_components_of_different_runs_make_no_wind(tmp_path):
    u, v = (
        grib2_message({2: WINDS.real}, GRID),
        grib2_message({3: WINDS.imag}, GRID, START - HOUR, 1),
    )
    with pytest.raises(InputError, match="only one component"):
        Reading(file_of(tmp_path, u, v))


@pytest.mark.parametrize(
    "other",
    [
        {"level": (100, 100)},
        {"level": (102, 305)},
        {"level": (103, 4000)},
        {"statistic": (2, 0)},
        {"statistic": (0, 2)},
        {"process": 7},
    ],
)
def test_other_levels_and_statistics_are_passed_over(tmp_path, other):
    path = file_of(tmp_path, grib2_message(WRONG, GRID, **other), grib2_message(RIGHT, GRID))
    Reading(path).check([START], [10])


def test_the_control_member_is_used(tmp_path):
    members = (grib2_message(WRONG if n else RIGHT, GRID, member=n) for n in (2, 0, 1))
    assert "ensemble of 3" in Reading(file_of(tmp_path, *members)).check([START], [10]).log


def test_long_means_are_refused_or_left_out(tmp_path):
    daily = file_of(tmp_path, grib2_message(RIGHT, GRID, statistic=(0, 24)))
    for path in (daily, write_era5_grib(tmp_path / "monthly.grib", [START], stream=1071)):
        with pytest.raises(InputError, match="daily or monthly means"):
            Reading(path)
    write_era5_grib(tmp_path / "hourly.grib", hours(2, 5))
    assert "2 of the files are left out" in Reading(tmp_path).check(hours(2, 5), [10, 100]).warnings


def test_one_moment_a_day_is_read_with_a_warning(tmp_path):
    path = write_era5_grib(tmp_path / "noon.grib", hours(3, 12, 24))
    assert "daily cycle" in Reading(path).check(hours(3, 12, 24), [10, 100]).warnings


def test_complex_packing_with_holes_is_unpacked(tmp_path):
    holed = {key: np.where(LONGITUDES > 7.8, np.nan, part) for key, part in RIGHT.items()}
    plain = file_of(tmp_path, *(grib2_message({key: part}, GRID) for key, part in holed.items()))
    options = [
        "DATA_ENCODING=COMPLEX_PACKING",
        "SPATIAL_DIFFERENCING_ORDER=2",
        "DECIMAL_SCALE_FACTOR=2",
    ]
    with gdal_options({"GDAL_PAM_ENABLED": "NO"}), gdal_failures(InputError, "No copy."):
        gdal.Translate(str(tmp_path / "b.grb2"), str(plain), format="GRIB", creationOptions=options)
    Reading(tmp_path / "b.grb2").check([START], [10], tolerance=0.02)
    assert "2 of the 4 nodes" in Reading(tmp_path / "b.grb2", 7.9 + 55.4j).warnings


def test_a_compressed_file_is_read(tmp_path):
    Reading(file_of(tmp_path, bz2.compress(grib2_message(RIGHT, GRID)))).check([START], [10])


def test_a_file_without_wind_lists_what_it_has(tmp_path):
    with pytest.raises(InputError, match=r"no wind at a height.*Wind speed \(gust\)"):
        Reading(file_of(tmp_path, grib2_message({22: abs(WINDS)}, GRID)))


def test_a_grid_without_rows_is_refused(tmp_path):
    triangles = GRID[:7] + bytes([0, 101]) + GRID[9:]
    with pytest.raises(InputError, match="not one of plain rows and columns"):
        Reading(file_of(tmp_path, grib2_message(RIGHT, triangles)))


@pytest.mark.parametrize("lost", [2, 40, 150])
def test_a_cut_off_file_is_refused(tmp_path, lost):
    for path in (write_era5_grib(tmp_path / "a", hours(2)), write_hrrr(tmp_path / "b", [0, 1])):
        path.write_bytes(path.read_bytes().rstrip(b"\0")[:-lost])
        with pytest.raises(InputError, match="cut off"):
            Reading(path)


@pytest.mark.parametrize(
    ("pattern", "steps", "place", "wind"),
    [
        ("hrrr_*.grib2", 4, -118.52783 + 37.48962j, 5.3891 - 5.0252j),
        ("nam.grib2", 1, -119.24541 + 36.84975j, 1.3696 + 0.8290j),
    ],
)
def test_real_forecasts(data, pattern, steps, place, wind):
    # The values are ecCodes's, turned by NOAA's formula for a Lambert grid.
    series = Reading(sorted((data / "gridded").glob(pattern)), -118.5 + 37.5j).series
    assert series.winds.shape == (steps, 1, 2, 2)
    assert series.places[0, 0] == pytest.approx(place, abs=1e-4)
    assert series.winds[0, 0, 0, 0] == pytest.approx(wind, abs=1e-3)
