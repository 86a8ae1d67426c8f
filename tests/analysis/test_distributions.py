import math

import numpy as np
import pytest
from landscapes import QUIET
from matplotlib.figure import Figure
from scipy import stats
from weather import readings_of

from windmass.windmass_plugin import InputError, Settings
from windmass.windmass_plugin.analysis.energy.distribution import at_hub, level_weights
from windmass.windmass_plugin.analysis.station_climates import summarise
from windmass.windmass_plugin.core import weibull
from windmass.windmass_plugin.reading.resource_file import Distribution
from windmass.windmass_plugin.reading.turbines.power_curve import PowerCurve
from windmass.windmass_plugin.writing.files.tab import tab_names, write_tab
from windmass.windmass_plugin.writing.pages.climate_chart import draw_rose

CURVE = PowerCurve(np.array([3.0, 6, 9, 12, 25]), np.array([0.0, 300, 1100, 2000, 2000]))


def ideal(a, k, count=20_000):
    return stats.weibull_min(k, scale=a).ppf((np.arange(count) + 0.5) / count)


def report_of(*sensors, altitude=0.0):
    return summarise(sensors, altitude, Settings(), QUIET)


@pytest.mark.parametrize(("a", "k"), [(3, 1.1), (7, 2), (11, 3.4)])
def test_every_fit_recovers_a_known_distribution(a, k):
    speeds = ideal(a, k)
    moments = weibull.from_moments(speeds.mean(), (speeds**3).mean())
    for fit in (weibull.most_likely(speeds), weibull.wind_atlas(speeds), moments):
        assert tuple(fit) == pytest.approx((a, k), rel=5e-3)
    grid = np.linspace(0.1, 20, 9)
    expected = stats.weibull_min(k, scale=a).pdf(grid)
    np.testing.assert_allclose(weibull.Weibull(a, k).density(grid), expected)


@pytest.mark.parametrize("seed", range(5))
def test_the_fits_of_a_record_that_is_not_weibull(seed):
    random = np.random.default_rng(seed)
    blowing = np.r_[random.gamma(3, 1, 700), 6 + random.gamma(4, 1, 300)]
    speeds = np.r_[blowing, np.zeros(80)]
    k, _, a = stats.weibull_min.fit(blowing, floc=0)
    assert weibull.most_likely(speeds) == pytest.approx((a, k), rel=1e-4)
    a, k = weibull.wind_atlas(speeds)
    assert a**3 * math.gamma(1 + 3 / k) == pytest.approx((speeds**3).mean())
    above = (speeds > speeds.mean()).mean()
    assert math.exp(-((speeds.mean() / a) ** k)) == pytest.approx(above, abs=1e-3)
    assert stats.weibull_min(2, scale=weibull.rayleigh(6).a).mean() == pytest.approx(6)


@pytest.mark.parametrize("speeds", [np.zeros(20), np.full(20, 5.0)])
def test_one_value_has_no_fit(speeds):
    assert math.isnan(weibull.most_likely(speeds).k)
    assert math.isnan(weibull.wind_atlas(speeds).k)


@pytest.mark.parametrize(
    ("direction", "sector", "petal"),
    [(0, 0, 1j), (355, 0, 1j), (90, 4, 1), (225, 10, (-1 - 1j) / 2**0.5), (270, 12, -1)],
)
def test_a_petal_points_to_where_the_wind_comes_from(direction, sector, petal):
    [report] = report_of(readings_of([0, 0.3, 4, 4, 2], [0, 90, direction, direction, np.nan]))
    whole = report.summaries[0]
    assert (whole.calm, whole.variable, whole.rose[sector, 1]) == pytest.approx((0.4, 0.2, 0.4))
    assert whole.rose.sum() == pytest.approx(0.4)
    axes = Figure().add_subplot()
    draw_rose(axes, whole.rose, 0.4)
    centre = (axes.collections[1].get_paths()[0].vertices @ [1, 1j]).mean()
    assert centre / abs(centre) == pytest.approx(petal, abs=0.01)
    assert (axes.xaxis_inverted(), axes.yaxis_inverted()) == (False, False)
    north = next(text for text in axes.texts if text.get_text() == "N")
    assert north.get_position()[1] > 1


def test_directions_in_tens_of_degrees_favour_no_sector():
    [report] = report_of(readings_of(np.full(36, 5), np.arange(36) * 10))
    np.testing.assert_allclose(report.summaries[0].rose.sum(axis=1), 1 / 16)


def test_power_class_and_shear_of_a_mast():
    speeds = ideal(7, 2, 1000)
    mast = [readings_of(speeds * (h / 50) ** 0.2, height=h) for h in (20, 50)]
    # The top sensor misses the light winds, which must not pass for shear.
    low, high = report_of(mast[0], mast[1].only(speeds > 5), altitude=1000.0)
    assert low.summaries[0].shear == high.summaries[0].shear == pytest.approx(0.2)
    power = 0.5 * (1.225 - 0.1194 * 1.05) * (speeds[speeds > 5] ** 3).mean()
    assert (high.summaries[0].power, high.summaries[0].wind_class) == (pytest.approx(power), 4)


def test_a_tab_file_holds_the_histogram(tmp_path):
    [report] = report_of(readings_of([0, 1.5, 1.5, 2.5, 3.2], [np.nan, 90, 90, 90, 359]))
    write_tab(tmp_path / "a.tab", report)
    lines = (tmp_path / "a.tab").read_text().splitlines()
    assert lines[1].split()[2] == "10"
    assert [float(share) for share in lines[3].split()] == [25, 0, 0, 75] + [0] * 8
    table = np.loadtxt(lines[4:])
    assert table[:, 0].tolist() == [1, 2, 3, 4]
    np.testing.assert_allclose(table[:, 4], [200, 533.33, 266.67, 0])


def test_compass_points_favour_no_sector_of_a_tab_file(tmp_path):
    write_tab(tmp_path / "a.tab", *report_of(readings_of(np.full(16, 5), np.arange(16) * 22.5)))
    assert (tmp_path / "a.tab").read_text().splitlines()[3].split() == ["8.33"] * 12


def test_tab_names_are_safe_and_distinct():
    names = tab_names(["../a", "A", "a", "nul", "///"])
    assert names == ["a.tab", "A_.tab", "a__.tab", "nul_.tab", "station.tab"]


def distribution(speeds, density=1.225):
    shares = np.histogram(np.minimum(speeds, 31.9), np.arange(65) / 2)[0] / len(speeds)
    return Distribution(np.array([speeds.mean()]), np.array([density]), shares[:, None])


@pytest.mark.parametrize(("a", "density"), [(4, 1.225), (8, 1.0), (14, 0.9), (14, 1.3)])
def test_energy_is_that_of_the_steps(a, density):
    speeds = np.r_[ideal(a, 2), ideal(a / 4, 3)]
    felt = np.interp(speeds * (density / 1.225) ** (1 / 3), *CURVE)
    power, *_ = at_hub([(1, distribution(speeds, density))], CURVE, 1.225)
    assert power == pytest.approx((felt * (speeds <= 25)).mean(), rel=0.01)


def test_a_hub_between_levels_follows_the_logarithmic_profile():
    def at(height):
        return distribution(ideal(np.log(height / 0.03), 2))

    around = [
        (weight, at((10, 50, 100)[k])) for k, weight in level_weights((10, 50, 100), 30).items()
    ]
    assert at_hub(around, CURVE, 1.225)[0] == pytest.approx(
        at_hub([(1, at(30))], CURVE, 1.225)[0], rel=5e-3
    )
    with pytest.raises(InputError, match="among its LEVELS"):
        level_weights((10, 50, 100), 120)
