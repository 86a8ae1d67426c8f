"""What the record's sensors tell of the model's errors, without any further solve."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...execution.series.series import SeriesModel
from ...reading.surface.surface import REGION
from .locations import Landscape
from .sources import GRIDDED, Sources

_MOST_STEPS = 2000
# An anemometer's calibration and mounting err by the first share. In a sensor's gaps the map takes
# the others' wind, which errs by about the second.
ANEMOMETER_ERROR, _GAP_ERROR = 0.025, 0.15
_LEAST_SUM_MS = 1e-3


class LeftOut(NamedTuple):
    """The errors of predicting each mast's mean speed from the others."""

    errors: np.ndarray  # (masts,) as shares of the predicted speed
    terms: np.ndarray  # (terms, masts) as `Sources.terms` gives them
    speed_ups: np.ndarray  # (masts,) of the predicted speed


class Sensors:
    """The sensors' locations and own errors, from a sample of the record's steps."""

    def __init__(self, series: SeriesModel, landscape: Landscape) -> None:
        self._series, record, site = series, series.record, series.site
        guess, network, count = series.first_guess, site.network, len(record.times)
        steps = np.sort(np.random.default_rng(0).permutation(count)[:_MOST_STEPS])
        self._winds = winds = series.neutral_winds(steps)
        flat = np.nan_to_num(winds)
        if series.exposure:
            flat = series.exposure.over_flat_ground(flat, guess)
        references = flat / guess.sensor_shapes / site.fetch_at_sensors(flat)
        self._references = np.where(np.isnan(winds), np.nan, references)
        self._usual = usual = guess.profile.shape(np.array([REGION]), network.heights[None])[0]
        speed_ups = _log_ratio(winds, self._references * usual)
        locations = landscape.at(network.places, network.heights, speed_ups)
        # Beyond the grid, only the general ruggedness and the water upwind are known.
        ground = site.sensor_ground
        self.locations = locations._replace(
            ruggedness=np.where(
                network.inside | (site.relief is None), locations.ruggedness, ground.ruggedness
            ),
            land=np.where(network.inside, locations.land, 1 - ground.water.mean(axis=1)),
        )
        gaps = np.isnan(record.winds).mean(axis=0)
        long_term = 0 if record.longterm_errors is None else record.longterm_errors
        self.errors = np.sqrt(ANEMOMETER_ERROR**2 + (_GAP_ERROR * gaps) ** 2 + long_term**2)

    def nearest_to(self, height: float) -> np.ndarray:
        """Return the index of each mast's sensor that is nearest to a height."""
        network = self._series.site.network
        apart = abs(np.log(network.heights / height))
        masts = network.masts if network.names else []
        return np.array([mast[apart[mast].argmin()] for mast in masts], int)

    def left_out(self) -> LeftOut:
        """Predict the top sensor of each mast on the map from those of the other masts.

        The others' flat-ground winds are interpolated, and given the terrain's effect at the mast.
        That is what the model does, less the small reach of its matching.
        """
        series, network = self._series, self._series.site.network
        tops = self.nearest_to(1e9)
        sources = Sources(self.locations(tops), self.errors[tops], series.site.whole.cell)
        references, rows = np.zeros_like(self._references), {}
        for sensor in tops[network.inside[tops]] if series.exposure else []:
            own = network.neighbourhoods[tops] == network.neighbourhoods[sensor]
            if not own.all():
                others, here = sources.without(own), self.locations([sensor])
                (nearest,), (weights,) = others.weights(here)
                references[:, sensor] = _mean_wind(
                    self._references[:, tops[~own][nearest]], weights
                )
                rows[sensor] = others, here
        flat = (
            references * series.first_guess.sensor_shapes * series.site.fetch_at_sensors(references)
        )
        predicted = (
            series.exposure.on_the_hills(flat, series.first_guess) if series.exposure else flat
        )
        compared = (references != 0) & np.isfinite(self._winds)
        excess = _log_ratio(*(np.where(compared, each, 0) for each in (predicted, self._winds)))
        kept = [sensor for sensor in rows if compared[:, sensor].any()]
        speed_ups = _log_ratio(predicted, references * self._usual)[kept]
        terms = [
            rows[k][0].terms(rows[k][1]._replace(speed_ups=np.array([up])))[:, 0]
            for k, up in zip(kept, speed_ups)
        ]
        return LeftOut(
            -np.expm1(-excess[kept]), np.reshape(terms, (len(kept), GRIDDED + 1)).T, speed_ups
        )


def _mean_wind(winds: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Return the mean speed of (steps, masts) winds in their mean direction; 0 if none reports."""
    shares, known = np.isfinite(winds) * weights, np.nan_to_num(winds)
    speeds = (shares * abs(known)).sum(axis=1) / np.maximum(shares.sum(axis=1), 1e-300)
    return speeds * np.exp(1j * np.angle((shares * known).sum(axis=1)))


def _log_ratio(winds: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Return ln of the ratio of the mean speeds, for (steps, sensors) winds."""
    above, below = (np.nansum(abs(each), axis=0) + _LEAST_SUM_MS for each in (winds, others))
    return np.log(above / below)
