import numpy as np
import pytest
from scipy import integrate, stats

from windmass.windmass_plugin.analysis.energy.yields import YIELDS, Turbine
from windmass.windmass_plugin.reading.resource_file import Distribution
from windmass.windmass_plugin.reading.turbines.power_curve import PowerCurve

CURVE = PowerCurve(np.array([3.0, 6, 9, 12, 25]), np.array([0.0, 300, 1100, 2000, 2000]))


def weibull(a, share, k=2):
    wind = stats.weibull_min(k, scale=a)
    shares = np.diff(np.r_[wind.cdf(np.arange(64) / 2), 1])
    mean = np.array([wind.mean()])
    return Distribution(mean, np.array([1.225]), shares[:, None], share * mean)


def exact_mwh(a, k=2):
    def weighted(speed):
        return np.interp(speed, *CURVE[:2]) * stats.weibull_min.pdf(speed, k, scale=a)

    return 8.766 * integrate.quad(weighted, 3, 25, points=[6, 9, 12])[0]


def yields(*around, losses=0):
    return dict(zip(YIELDS, Turbine(CURVE, 1.225, losses).yields(around)[:, 0]))


@pytest.mark.parametrize(("a", "share"), [(5, 0.05), (8, 0.12), (8, 0.35)])
def test_each_figure_is_the_energy_of_the_speeds_quantile(a, share):
    found = yields((1, weibull(a, share)), losses=12)
    assert found["energy"] == pytest.approx(exact_mwh(a), rel=5e-3)
    for name, below in (("p50", 0.5), ("p75", 0.25), ("p90", 0.1)):
        slower = stats.lognorm(share, scale=a).ppf(below)
        assert found[name] == pytest.approx(0.88 * exact_mwh(slower), rel=5e-3)


def test_near_the_cut_out_it_is_the_faster_wind_that_sets_p90():
    faster = stats.lognorm(0.1, scale=21).ppf(0.9)
    found = yields((1, weibull(21, 0.1, k=5)))
    assert found["p90"] == pytest.approx(exact_mwh(faster, k=5), rel=5e-3)
    assert found["p90"] < 0.85 * found["p50"]


@pytest.mark.parametrize("share", [0, 0.01, 0.3, 1, 5, 1e4])
def test_the_figures_keep_their_order(share):
    for a in (0.5, 4, 12, 16, 24, 40):
        for k in (1.2, 3, 20):
            found = yields((1, weibull(a, share, k)))
            assert 0 <= found["p90"] <= found["p75"] <= found["p50"] == found["energy"]


def test_between_levels_the_uncertainty_does_not_average_out():
    found = yields((0.5, weibull(6, 0.2)), (0.5, weibull(8, 0.2)))
    assert found["uncertainty"] == pytest.approx(0.2 * found["speed"])
    assert found["p90"] == pytest.approx(exact_mwh(stats.lognorm(0.2, scale=7).ppf(0.1)), rel=5e-3)
