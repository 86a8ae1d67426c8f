"""Making one series of many files: its nodes, its steps and its holes."""

import numpy as np
import pytest
from gridded_checks import NORTH_SEA, Reading
from gridded_files import (
    HOUR,
    LATITUDES,
    LONGITUDES,
    START,
    era5_variables,
    hours,
    lattice,
    varied_wind,
    write_era5_grib,
    write_netcdf,
    write_old_era5,
)

from windmass.windmass_plugin.core.errors import CancelledError, InputError
from windmass.windmass_plugin.core.geometry.nodes import NodeGrid
from windmass.windmass_plugin.core.progress import Progress
from windmass.windmass_plugin.reading.gridded import reader
from windmass.windmass_plugin.reading.gridded.series import GriddedSeries, offsets_m

TIMES = hours(4)


@pytest.fixture
def era5(tmp_path):
    return write_old_era5(tmp_path / "era5.nc", TIMES)


@pytest.mark.parametrize(
    ("area", "longitudes", "latitudes"),
    [
        ([7.3 + 55.1j, 7.9 + 55.4j], [7.25, 7.5, 7.75, 8], [55, 55.25, 55.5]),
        ([7.25 + 55.25j, 7.5 + 55.5j], [7.25, 7.5], [55.25, 55.5]),
        ([8.5 + 56j], [8.25, 8.5], [55.75, 56]),
        ([6.9 + 55.1j], [7, 7.25], [55, 55.25]),
    ],
)
def test_the_window_is_the_smallest_round_the_area(era5, area, longitudes, latitudes):
    reading = Reading(era5, area).check(TIMES, [10, 100])
    assert reading.series.places.tolist() == lattice(longitudes, latitudes).tolist()
    assert not reading.warnings


def test_an_area_beyond_the_nodes_is_warned_of_and_then_refused(era5):
    assert "0.8 cells beyond" in Reading(era5, [NORTH_SEA, 7.6 + 56.2j]).warnings
    where = "55.00°N to 56.00°N, 7.00°E to 8.50°E, and the map is at 55.40°N, 6.60°E to 7.60°E"
    with pytest.raises(InputError, match=f"misses the map.*{where}"):
        Reading(era5, [NORTH_SEA, 6.6 + 55.4j])


def test_one_row_serves_only_its_own_latitude(tmp_path):
    path = write_old_era5(tmp_path / "a.nc", TIMES, latitudes=[55.5])
    assert Reading(path).check(TIMES, [10, 100]).series.places.shape == (1, 2)
    with pytest.raises(InputError, match="misses the map"):
        Reading(path, 7.6 + 55.1j)


@pytest.mark.parametrize("write", [write_old_era5, write_era5_grib])
@pytest.mark.parametrize(
    ("longitudes", "area", "expected"),
    [
        (np.arange(0, 360, 2), [-3, 1], [-4, -2, 0, 2]),
        (np.arange(0, 361, 2), [-1, 1], [-2, 0, 2]),
        (np.arange(0, 360, 2), [-101], [-102, -100]),
        (np.arange(-180, 180, 2), [179, -179], [178, -180, -178]),
        (np.arange(170, 191, 2), [179, -177], [178, -180, -178, -176]),
        (np.arange(-6, 7, 2), [-1], [-2, 0]),
    ],
)
def test_longitudes_go_round(tmp_path, write, longitudes, area, expected):
    path = write(tmp_path / "a", TIMES, longitudes=longitudes)
    series = Reading(path, np.array(area) + 55.4j).check(TIMES, [10, 100]).series
    assert series.places[0].real.tolist() == expected


def test_a_cut_across_the_seam_does_not_cover_the_world(tmp_path):
    path = write_old_era5(tmp_path / "a.nc", TIMES, longitudes=[0, 1, 2, 358, 359])
    assert Reading(path, -0.5 + 55.4j).check(TIMES, [10, 100]).series.places[0, 0].real == -1
    with pytest.raises(InputError, match=r"2\.00°W to 2\.00°E"):
        Reading(path, 100 + 55.4j)


def test_too_many_nodes_are_thinned_and_still_enclose_the_area(era5, monkeypatch):
    monkeypatch.setattr(reader, "MOST_VALUES", 4 * 2 * 12)
    reading = Reading(era5, [7.1 + 55.1j, 8.2 + 55.9j]).check(TIMES, [10, 100])
    places = reading.series.places
    assert (places.shape, places[0, 0], places[-1, -1]) == ((3, 4), 7 + 55j, 8.25 + 56j)
    assert "5 × 6 nodes round the map are thinned to 3 × 4" in reading.log


def test_files_of_one_grid_join_whatever_their_cut_format_or_order(tmp_path):
    write_old_era5(
        tmp_path / "a.nc", hours(3, 3), longitudes=LONGITUDES[1:], latitudes=LATITUDES[::-1]
    )
    write_era5_grib(tmp_path / "b.grib", hours(4))
    assert not Reading(tmp_path).check(hours(6), [10, 100]).warnings
    write_old_era5(tmp_path / "c.nc", hours(3, 6), longitudes=LONGITUDES + 0.05)
    with pytest.raises(InputError, match=r"'a\.nc' and 'c\.nc' are on different grids"):
        Reading(tmp_path)


def test_components_may_lie_in_separate_files(tmp_path):
    def write(name, times=TIMES):
        variables = era5_variables(times)
        kept = {key: variables[key] for key in (name, "valid_time", "latitude", "longitude")}
        write_netcdf(tmp_path / f"{name}.nc", kept)

    write("u10")
    with pytest.raises(InputError, match=r"only one component.*the u component at 10 m"):
        Reading(tmp_path)
    write("v10")
    write("v100")
    assert "the v component at 100 m" in Reading(tmp_path).check(TIMES, [10]).warnings
    write("u100", hours(5))
    assert "100 m for 1 of its steps" in Reading(tmp_path).check(TIMES, [10, 100]).warnings


def test_gaps_are_counted_and_named(tmp_path):
    times = np.delete(hours(12), [3, 4, 9])
    warnings = Reading(write_old_era5(tmp_path / "a.nc", times)).check(times, [10, 100]).warnings
    assert (
        "2 gaps in time, and lacks 3 steps: from 2020-01-01 02:00 to 2020-01-01 05:00" in warnings
    )


def test_each_height_of_a_step_is_whole_or_empty(tmp_path):
    variables = era5_variables(hours(6), heights=(10, 50, 100))
    for name, steps in (("u10", [2, 5]), ("v100", [1, 2, 5]), ("u50", [0, 1, 2, 3, 5])):
        # A mark for missing values that the file does not declare.
        variables[name][1][steps, 2, 2] = 9999
    reading = Reading(write_netcdf(tmp_path / "a.nc", variables))
    series = reading.series
    assert (series.times.tolist(), series.heights.tolist()) == (
        [*hours(2), *hours(2, 3)],
        [10, 100],
    )
    assert np.isnan(series.winds).sum(axis=(2, 3)).tolist() == [[0, 0], [0, 4], [0, 0], [0, 0]]
    assert "50 m is left out: only 1 of 4 steps" in reading.log
    assert "1 gap in time" in reading.warnings
    assert "1 step at its start or end" in reading.warnings


def test_a_rare_height_is_left_out(tmp_path):
    write_old_era5(tmp_path / "a.nc", hours(2))
    write_old_era5(tmp_path / "b.nc", hours(3, 2), heights=[10])
    assert "100 m is left out" in Reading(tmp_path).check(hours(5), [10]).log
    Reading(tmp_path, time=START).check([START], [10, 100])


def test_one_time_takes_the_nearest_step(tmp_path):
    path = write_old_era5(tmp_path / "a.nc", np.delete(hours(9), [4, 5]))
    reading = Reading(path, time=START + 100 * 60).check(hours(1, 2), [10, 100])
    assert "step of 2020-01-01 02:00 UTC is used" in reading.log
    assert not reading.warnings
    for time in (START - 31 * 60, START + 4 * HOUR, START + 9 * HOUR):
        with pytest.raises(InputError, match="covers 2020-01-01 00:00 to 2020-01-01 08:00 UTC"):
            Reading(path, time=time)


def test_files_are_found_by_their_contents(tmp_path):
    for source, reason in (
        (tmp_path, "holds no NetCDF"),
        (tmp_path / "x", "not exist"),
        ([], "No"),
    ):
        with pytest.raises(InputError, match=reason):
            reader.gridded_files(source)
    (tmp_path / "2020").mkdir()
    path = write_era5_grib(tmp_path / "2020" / "download", TIMES)
    for name in ("download.idx", "._download", "next.grib.part"):
        path.with_name(name).write_bytes(path.read_bytes())
    path.with_name("notes.txt").write_text("GRIB files")
    assert reader.gridded_files(str(tmp_path)) == reader.gridded_files([path, path]) == [path]
    path.with_name("failed.nc").write_text("<html>Please log in</html>")
    with pytest.raises(InputError, match=r"'failed\.nc' cannot be read"):
        reader.gridded_files(tmp_path)


def test_reading_can_be_cancelled(era5):
    with pytest.raises(CancelledError):
        reader.read_gridded(era5, np.array([NORTH_SEA]), Progress(lambda at: at.fraction > 0.5))


def test_offsets_are_metres_east_and_north():
    offsets = offsets_m(np.array([-179.99 + 60j, 179.99 + 60.01j]), 179.99 + 60j)
    assert offsets == pytest.approx([1112, 1112j], abs=0.5)


def test_a_series_is_interpolated_between_its_nodes():
    places = lattice([179.75, -180, -179.75], [55, 55.25])
    winds = varied_wind(START, 10, places.real, places.imag)[None, None]
    series = GriddedSeries("a", np.array([START]), places, np.array([10.0]), winds)
    assert series.at(places[1, 2]) == pytest.approx(winds[..., 1, 2])
    assert series.at(179.875 + 55.125j) == pytest.approx(winds[..., :2].mean(), abs=2e-3)


@pytest.mark.parametrize("rows", [[0, 1], [3, 2, 1, 0], [0, 2, 3, 5, 6]])
def test_nodes_interpolate_a_plane_exactly_on_a_turned_bent_uneven_grid(rows):
    def bent(points):
        return 1e6 + 9000 * np.exp(2j) * (points + 0.004 * points**2)

    grid, random = NodeGrid(bent(lattice([0, 1, 3, 4, 6, 7], rows))), np.random.default_rng(1)
    places = bent(random.uniform(0.1, 6.9, 50) + 1j * random.uniform(0.1, max(rows) - 0.1, 50))
    nodes, weights = grid.corners(places)
    assert weights.min() >= 0
    assert abs((grid.places.ravel()[nodes] * weights).sum(axis=1) - places).max() < 0.1


@pytest.mark.parametrize(
    ("shape", "spacing", "nearest"),
    [((1, 1), 0, [0, 0]), ((1, 3), 100, [0, 2]), ((3, 1), 400, [0, 2]), ((3, 3), 200, [0, 8])],
)
def test_places_beyond_the_nodes_take_the_edge(shape, spacing, nearest):
    grid = NodeGrid(lattice(100 * np.arange(shape[1]), 400 * np.arange(shape[0])))
    nodes, weights = grid.corners(np.array([-1e5 - 1e5j, 1e5 + 1e5j]))
    assert (nodes * weights).sum(axis=1) == pytest.approx(nearest)
    assert grid.spacing == pytest.approx(spacing)
