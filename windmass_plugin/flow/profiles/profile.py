"""The vertical profile: from a reference wind to any height, and back."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...core.algebra import in_precision_of
from ...core.choices import Profile, Stability
from ...core.errors import InputError
from ...core.settings import Settings
from ...reading.surface.surface import Surface
from .aloft import Aloft, BoundaryLayer, MeanAir, StraightLine
from .fetch import Fetch
from .hourly import HourlyAir
from .laws import Law, LogarithmicLaw, PowerLaw
from .stability import hub_height_inverse_obukhov, inverse_obukhov_length

_INVERSION_STEPS = 40
# Under 1, so that a wind aloft never asks for the opposite wind at the ground.
_MOST_CHANGE = 0.9
STANDARD_HEIGHT_M = 10.0


@dataclass(frozen=True, eq=False)
class VerticalProfile:
    """The wind at any height as a function of the reference wind, u + iv at the common height.

    `law` is linear in the wind, and also carries the measured departures from the profile upward.
    `aloft`, if given, makes the profile nonlinear. `fetch` and `air` act through `factor` alone.
    """

    law: Law
    aloft: Aloft | None = None
    fetch: Fetch | None = None
    air: HourlyAir | None = None  # of one moment

    @property
    def linear(self) -> VerticalProfile:
        """The profile of the surface law alone."""
        return VerticalProfile(self.law)

    def shape(self, columns: np.ndarray, heights: np.ndarray) -> np.ndarray:
        """Return the surface law's wind at (columns, k) heights, per unit reference wind."""
        return self.law.shape(columns, heights)

    def wind(self, reference: np.ndarray, columns: np.ndarray, heights: np.ndarray) -> np.ndarray:
        """Return u + iv at (columns, k) heights above ground, for (columns,) reference winds."""
        if self.aloft is None:
            return in_precision_of(reference, heights)[:, None] * self.shape(columns, heights)
        return self.aloft.wind(reference[:, None], columns, heights)

    def full_winds(
        self, references: Sequence[np.ndarray], columns: np.ndarray, heights: np.ndarray
    ) -> list[np.ndarray]:
        """Return `wind` × `factor` for each of several (columns,) reference winds."""
        if self.aloft or self.fetch or self.air:
            return [
                self.wind(each, columns, heights) * self.factor(each, columns, heights)
                for each in references
            ]
        shape = self.shape(columns, heights)
        return [in_precision_of(each, heights)[:, None] * shape for each in references]

    def factor(
        self, reference: np.ndarray, columns: np.ndarray, heights: np.ndarray
    ) -> np.ndarray | float:
        """Return what the upwind surface and a moment's air multiply the (columns, k) winds by."""
        factor = self.fetch.factor(reference, columns, heights) if self.fetch else 1.0
        if self.air:
            water = self.fetch.water_of(columns)[self.air.sectors[0]] if self.fetch else None
            factor = factor * self.air.of_moment(heights, water)
        return factor

    def reference_for(
        self, winds: np.ndarray, columns: np.ndarray, weights: np.ndarray, heights: np.ndarray
    ) -> np.ndarray:
        """Return the reference winds for which `blended` gives `winds`.

        Where no plausible one exists, as for a sensor up in the given top wind, the surface law's
        is taken.
        """
        shapes = self.linear.blended(np.ones(len(winds)), columns, weights, heights)
        by_law = reference = winds / shapes
        if self.aloft is None:
            return by_law
        for _ in range(_INVERSION_STEPS):
            wind = self.blended(reference, columns, weights, heights)
            if abs(winds - wind).max() < 1e-9:
                break
            nudge = 1e-4 * np.exp(1j * np.angle(reference))
            gain = abs(self.blended(reference + nudge, columns, weights, heights) - wind) / 1e-4
            reference = reference + (winds - wind) / np.maximum(gain, shapes / 2)
        sane = (abs(winds - wind) < 1e-3) & (abs(reference - by_law) <= _MOST_CHANGE * abs(by_law))
        return np.where(sane, reference, by_law)

    def blended(
        self, reference: np.ndarray, columns: np.ndarray, weights: np.ndarray, heights: np.ndarray
    ) -> np.ndarray:
        """Return (n,) u + iv at (n,) heights, each a weighted mean over its (n, k) columns."""
        k = columns.shape[1]
        wind = self.wind(np.repeat(reference, k), columns.ravel(), np.repeat(heights, k)[:, None])
        return (wind.reshape(-1, k) * weights).sum(axis=1)


def choose_profile(
    settings: Settings, surface: Surface, latitude: float, anchor: float, top: complex | None
) -> VerticalProfile:
    """Return the profile that the settings ask for.

    `anchor` is the lowest height in m at which a wind was given, and `top` the given u + iv aloft.
    """
    if settings.profile is Profile.POWER_LAW:
        return VerticalProfile(PowerLaw(settings.shear))
    law = LogarithmicLaw(surface)
    if settings.profile in (Profile.LOGARITHMIC, Profile.BY_THE_HOUR):
        return VerticalProfile(law)
    if settings.profile is Profile.LINEAR_TO_TOP:
        if settings.top_height <= anchor:
            raise InputError(
                f"The top wind's height, {settings.top_height:g} m, is not above the measurements "
                f"at {anchor:g} m. Raise TOP_HEIGHT."
            )
        air = MeanAir(law, latitude, anchor, top)
        return VerticalProfile(law, StraightLine(air, settings.top_height))
    # Up to there the surface law meets ordinary stations; taller sensors are met by inversion.
    anchor = min(anchor, STANDARD_HEIGHT_M)
    roughness = surface.mean_roughness
    law = replace(law, inverse_obukhov=inverse_obukhov_length(settings.stability, roughness))
    if settings.stability > Stability.D and settings.has_effects:
        # The paper's stable surface layer ends near 10 m, and leaves almost no shear above.
        inverse_obukhov = hub_height_inverse_obukhov(settings.stability, roughness)
        law = replace(law, inverse_obukhov=inverse_obukhov, is_levelling=True)
    aloft = BoundaryLayer(MeanAir(law, latitude, anchor, top), settings.gamma, settings.gamma_prime)
    # The stable term grows linearly without end, so it must not carry departures to the lid.
    return VerticalProfile(replace(law, stable_up_to=anchor), aloft)
