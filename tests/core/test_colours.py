"""The colours of the maps, and the breaks that a user fixes."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from windmass.windmass_plugin import InputError
from windmass.windmass_plugin.core import quantities
from windmass.windmass_plugin.core.breaks import parse_breaks
from windmass.windmass_plugin.core.colour_scales import (
    Survey,
    arrow_limits,
    class_scale,
    fitted_scale,
)


def test_fitted_breaks_are_round_and_hold_every_value():
    random = np.random.default_rng(0)
    for _ in range(300):
        spread, size = 10 ** random.uniform(-4, 0), 10 ** random.uniform(-2, 4)
        values = size * random.lognormal(0, spread, (20, 20))
        breaks = fitted_scale(quantities.POWER, [Survey.of(values)]).values
        assert breaks[0] <= values.min() <= values.max() <= breaks[-1] < 1.4 * values.max()
        assert 4 <= len(breaks) <= 10
        assert (np.diff(breaks) > 0).all()
        assert list(breaks) == [float(f"{value:.3g}") for value in breaks]
        assert arrow_limits(size)[-2] <= size < arrow_limits(size)[-1]


@pytest.mark.parametrize("value", [0, np.nan, 7])
def test_an_even_or_empty_map_has_colours_too(value):
    breaks = fitted_scale(quantities.SPEED, [Survey.of(np.full((3, 3), value))]).values
    assert breaks[0] <= np.nan_to_num(value) < breaks[-1]


# Without green or red cones, red and green merge into one yellow, of which red has this share.
@pytest.mark.parametrize("red", [0.29, 0.11])
def test_colour_blind_readers_can_tell_a_legends_colours_apart(red):
    survey = Survey.of(np.linspace(1, 7, 100)[None])
    kinds = (quantities.SPEED, quantities.POWER, quantities.ENERGY, quantities.UNCERTAINTY)
    for scale in (class_scale(50, survey), *(fitted_scale(kind, [survey]) for kind in kinds)):
        light = (np.array(scale.colours) / 255) ** 2.2
        yellow_and_blue = 255 * (light @ [[red, 0], [1 - red, 0], [0, 1]]) ** (1 / 2.2)
        assert pdist(yellow_and_blue).min() > 12


def test_breaks_are_read_with_or_without_names():
    breaks = parse_breaks("4; 5,5; 7; Power = 100, 1e3", "speed")
    assert (breaks[quantities.SPEED], breaks[quantities.POWER]) == ([4, 5.5, 7], [100, 1000])
    assert parse_breaks(" ", "speed") == {}


@pytest.mark.parametrize("text", ["5", "6,5", "4,4", "4 m/s, 5", "1,nan", "1,inf", "class: 1,2"])
def test_bad_breaks_are_refused(text):
    with pytest.raises(InputError, match="BREAKS"):
        parse_breaks(text, "speed")
