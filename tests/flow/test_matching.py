"""The result passes through the measurements, cheaply and without wild winds."""

import numpy as np
import pytest
from landscapes import (
    QUIET,
    Log,
    adjusted,
    at_height,
    first_guess_of,
    flat,
    grid_of,
    guess_of,
    hill,
    horizontal,
    network_of,
    solver_of,
    station,
    write_dem,
)

from windmass.windmass_plugin import Settings, SolverError, map_wind
from windmass.windmass_plugin.flow.matching import match
from windmass.windmass_plugin.flow.model import FlowModel


def matched(grid, network, alpha=1.0):
    first_guess = first_guess_of(grid, network)
    result = match.match_stations(FlowModel(first_guess, solver_of(grid, alpha)), QUIET)
    field = result.solved.field
    return field, abs(horizontal(field, network.places, network.heights) - network.winds), result


def scattered(rng, count, side):
    """Stations off the nodes, and at least three cells apart."""
    slots = grid_of(flat, side, 500).lattice.places()
    return rng.choice(slots, count, replace=False) + rng.uniform(-100, 100, (count, 2)) @ [1, 1j]


@pytest.mark.parametrize("seed", range(8))
def test_every_measurement_is_met_at_its_own_place_and_height(seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(1, 9)
    winds = rng.uniform(0, 25) * (1 + rng.normal(scale=0.4, size=(count, 2)) @ [1, 1j])
    network = network_of(scattered(rng, count, 4000), winds, rng.uniform(2, 120, count))
    _, misfits, _ = matched(grid_of(hill), network, 10 ** rng.uniform(-0.7, 0.7))
    assert misfits.max() < 0.01


def test_fifty_stations_take_few_solves():
    rng = np.random.default_rng(3)
    network = network_of(scattered(rng, 50, 6000), 6 + rng.normal(size=(50, 2)) @ [1, 1j])
    _, misfits, result = matched(grid_of(hill, 6000), network)
    assert misfits.max() < 0.01
    assert result.solves <= 10


def test_one_hilltop_station_scales_the_whole_field():
    grid, top = grid_of(hill), 200 - 100j
    free = adjusted(guess_of(grid, network_of([0], [5])))
    field, _, _ = matched(grid, network_of([top], horizontal(free, top)))
    assert abs(horizontal(free, top)[0]) > 7
    assert abs(at_height(field, 50) - at_height(free, 50)).max() < 0.01


def test_the_matched_field_is_still_mass_consistent():
    grid = grid_of(hill)
    field, _, _ = matched(grid, network_of([-1000, 900 + 500j, -800j], [5, 2 + 3j, 0]))
    solver = solver_of(grid)
    again = solver.adjust(field, QUIET).change(np.arange(grid.lattice.size))
    assert np.sqrt(np.mean(again**2)) < 0.03


def test_all_calm_gives_a_calm():
    field, _, _ = matched(grid_of(hill), network_of([-1000, 900], [0, 0]))
    assert not at_height(field, 10).any()


@pytest.mark.parametrize("apart", [0, 10, 60, 60j, 150, 250])
def test_contradicting_neighbours_are_named_and_cause_no_wild_wind(tmp_path, apart):
    stations = [
        station("East", -1020 - 990j, 5, 90),
        station("West", -1020 - 990j + apart, 5, 270),
        station("Far", 1250 + 1250j, 5, 270),
    ]
    log = Log()
    maps = map_wind(write_dem(tmp_path / "flat.tif", flat), stations, callback=log)
    assert "East, West stand close together" in log.warnings
    assert "Far" not in log.warnings
    assert maps.speed[0].max() < 7.5
    assert maps.u[0, 7, 32] == pytest.approx(5, abs=0.01)


def test_two_readings_at_one_place_are_averaged():
    field, _, _ = matched(grid_of(hill), network_of([520, 520, -1500], [4, 6, 3 + 2j]))
    assert horizontal(field, 520)[0] == pytest.approx(5, abs=0.01)


def test_matching_that_does_not_converge_is_an_error(monkeypatch):
    monkeypatch.setattr(match, "_MAX_STEPS", 1)
    with pytest.raises(SolverError, match="Matching the stations did not converge"):
        matched(grid_of(hill), network_of([-1000, 900], [5, 2j]))


@pytest.mark.parametrize(("alpha", "warns"), [(0.05, True), (1, False)])
def test_a_map_far_windier_than_its_stations_comes_with_a_warning(tmp_path, alpha, warns):
    dem, log = write_dem(tmp_path / "dem.tif", lambda places: 3 * hill(places)), Log()
    map_wind(dem, [station(offset=-450 - 150j)], Settings(alpha=alpha), callback=log)
    assert ("times as windy" in log.warnings) == warns


def test_the_lowest_nodes_of_a_change_are_those_of_the_whole():
    grid = grid_of(hill, cell=200)
    field = matched(grid, network_of([-900, 100j], [4, 6j]))[0]
    columns = np.arange(grid.lattice.size)
    assert len(field.changes) >= 2
    for change in field.changes:
        whole = change(columns, len(grid.sigma))
        for nodes in (2, 3, 9):
            lowest = change(columns, nodes)[..., :nodes]
            np.testing.assert_allclose(lowest, whole[..., :nodes], atol=1e-6)
