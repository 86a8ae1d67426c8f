"""The first guess: the given winds, interpolated at a common height and extended upward."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..choices import Profile
from ..effects.effects import TerrainEffects
from ..errors import InputError
from ..field import NodalChange, WindField, profile_wind
from ..scene import Scene
from ..settings import Settings
from ..support.progress import Progress
from ..surface.surface import REGION, Surface
from ..wind import wind_vector
from .continuity import vertical_wind
from .interpolation import Interpolation
from .profile import STANDARD_HEIGHT_M, choose_profile
from .smoothing import five_point, three_point

_BLOCK_WEIGHTS = 200_000
# A sensor that the law gives less than this share of the reference wind tells nothing about it.
_LEAST_SHAPE = 0.05


class Plan(NamedTuple):
    """The interpolated winds of some columns, as in `Interpolated`."""

    table: np.ndarray
    aloft: np.ndarray
    highest: np.ndarray


class FirstGuess:
    """Builds the first guess of a scene, for any winds at its stations.

    Each site's lowest sensor sets its reference wind. What its other sensors measure beyond the
    profile is a departure, interpolated with the same weights at every height.
    """

    def __init__(
        self,
        scene: Scene,
        settings: Settings,
        edits: NodalChange | None = None,
        effects: TerrainEffects | None = None,
    ) -> None:
        self.scene, self.grid, self.network = scene, scene.grid, scene.network
        self.settings, self._edits, self.effects = settings, edits, effects
        self._background = scene.background
        heights = list(self.network.heights)
        if self._background:
            # A wind given for a whole forest is one above the trees, not among them.
            displacement = scene.surface.mean_displacement
            given = self._background.height
            self._background_height = max(given, displacement + min(given, STANDARD_HEIGHT_M))
            heights.append(self._background_height)
        self._anchor, top = min(heights), None
        if settings.top_speed is not None and settings.top_direction is not None:
            top = complex(wind_vector(settings.top_speed, settings.top_direction) * scene.turn)
        self.profile = choose_profile(settings, scene.surface, scene.latitude, self._anchor, top)

        if self.profile.aloft and top is not None:
            # A sensor may disagree with the given top wind; that says nothing about the ground.
            self.network = replace(self.network, floor=self.profile.aloft.atmosphere.anchor)

        columns, weights = scene.footing.columns, scene.footing.weights
        self._sensors = columns, weights, self.network.heights
        self.station_shapes = self.profile.linear.blended(np.ones(len(columns)), *self._sensors)
        self._check_sensors(scene.surface)

    def _check_sensors(self, surface: Surface) -> None:
        columns, weights, heights = self._sensors
        too_low = self.station_shapes < _LEAST_SHAPE
        if self.settings.profile is not Profile.POWER_LAW:
            roughness, displacement = (part[..., 0] for part in surface.at(columns))
            within = (displacement > 0) & (heights[:, None] < displacement + np.e * roughness)
            too_low |= (within & (weights > 1e-9)).any(axis=1)
        if too_low.any():
            low = int(np.argmax(too_low))
            raise _too_low(f"Station {self.network.names[low]}", heights[low])

    def build(self, winds: np.ndarray, progress: Progress) -> WindField:
        return self.raised(self.plan(winds, np.arange(self.grid.lattice.size), progress), progress)

    def plan(self, winds: np.ndarray, columns: np.ndarray, progress: Progress) -> Plan:
        table = np.zeros((len(columns), 1 + len(self.network.knots)), dtype=complex)
        to_aloft, highest = np.zeros(len(columns), dtype=complex), np.zeros(len(columns))
        if self._background:
            for block in progress.blocks(len(columns)):
                table[block, 0] = self.background_reference(self._background.winds[columns[block]])
        if len(winds):
            at_sites = self.at_sites(winds[None])
            interpolate = Interpolation(self.scene, self.settings)
            for block in progress.blocks(len(columns), _BLOCK_WEIGHTS // at_sites.shape[1] + 1):
                (values,), (aloft,), highest[block] = interpolate(at_sites, columns[block])
                table[block] += values
                to_aloft[block] = aloft - values[:, 0]
        return Plan(table, table[:, 0] + to_aloft, highest)

    def raised(self, plan: Plan, progress: Progress) -> WindField:
        """From a plan of all columns."""
        settings, (table, aloft, highest) = self.settings, plan
        table = five_point(
            table, self.grid.lattice, self.network, settings.horizontal_smoothing, progress
        )
        field = WindField(self.grid, self.profile, table[:, 0], self.network.knots, table[:, 1:])
        if settings.vertical_smoothing:
            field = field.changed_by(
                three_point(field, self.network, self._anchor, settings.vertical_smoothing)
            )
        if settings.w_from_continuity:
            field = field.changed_by(vertical_wind(field))
        if self._edits:
            field = field.changed_by(self._edits)
        if self.effects:
            field = field.changed_by(self.effects.nodal_change(field, aloft, highest, progress))
        return field

    def uniform(self, wind: complex) -> WindField:
        """The same reference wind everywhere, under the profile's linear part."""
        size = self.grid.lattice.size
        departure = np.zeros((size, 1), dtype=complex)
        return WindField(self.grid, self.profile.linear, np.full(size, wind), np.ones(1), departure)

    def of_sensors(self, kept: np.ndarray) -> FirstGuess:
        """The first guess where only some sensors report."""
        return FirstGuess(self.scene.of_sensors(kept), self.settings, None, self.effects)

    def sampled(
        self, winds: np.ndarray, columns: np.ndarray, heights: np.ndarray, progress: Progress
    ) -> np.ndarray:
        """(steps, columns, k) u + iv for (steps, sensors) winds, before any smoothing."""
        interpolate, at_sites = Interpolation(self.scene, self.settings), self.at_sites(winds)
        local = self.effects.at(columns, heights) if self.effects else None
        result = np.empty((len(winds), *heights.shape), np.result_type(heights, np.complex64))
        knots = self.network.knots
        for block in progress.blocks(len(winds), _BLOCK_WEIGHTS // heights.size + 1):
            table, aloft, highest = interpolate(at_sites[block], columns)
            rows, shape = table.reshape(-1, 1 + len(knots)), (len(table), *heights.shape)
            nodes = np.tile(columns, len(table)), np.tile(heights, (len(table), 1))
            wind = profile_wind(self.profile, rows[:, 0], knots, rows[:, 1:], *nodes)
            if self.effects:
                wind += self.effects.fading(
                    self.profile, rows[:, 0], aloft.ravel(), np.tile(highest, len(table)), *nodes
                )
            result[block] = wind.reshape(shape)
            if local:
                result[block] += local(result[block], table[..., 0])
        return result

    def effect_at_sensors(self, winds: np.ndarray) -> np.ndarray:
        """What the terrain effects would add to (..., sensors) winds at the sensors."""
        if self.effects is None:
            return np.zeros(winds.shape)
        columns, weights = self.grid.lattice.corners(self.network.places)
        effects = self.effects.at(columns.ravel(), np.repeat(self.network.heights, 4)[:, None])
        at_corners = np.repeat(winds, 4, axis=-1)
        change = effects(at_corners[..., None], at_corners).reshape(*winds.shape, 4)
        return (change * weights).sum(axis=-1) * self.network.inside

    def at_sites(self, winds: np.ndarray) -> np.ndarray:
        """(steps, sites, 1 + knots): each site's reference wind, and its departures."""
        network = self.network
        sensors = [np.concatenate([part] * len(winds)) for part in self._sensors]
        own = self.profile.reference_for(winds.ravel(), *sensors).reshape(winds.shape)
        references = np.empty_like(own)
        for site in network.sites:
            lowest = site[network.heights[site] == network.heights[site[0]]]
            references[:, site] = own[:, lowest].mean(axis=1, keepdims=True)
        expected = self.profile.blended(references.ravel(), *sensors).reshape(winds.shape)
        departures = (winds - expected) / self.station_shapes
        if self._background:
            references = references - self.background_reference(self._background.at_stations)
        tables = [
            np.column_stack(
                [references[:, site].mean(axis=1), departures[:, site] @ network.shares[site]]
            )
            for site in network.sites
        ]
        return np.stack(tables, axis=1)

    def background_reference(self, winds: np.ndarray) -> np.ndarray:
        columns = np.full((len(winds), 1), REGION)
        heights = np.full(len(winds), self._background_height)
        if self.profile.shape(columns[0], heights[:1, None]).item() < _LEAST_SHAPE:
            raise _too_low("The wind for the area", self._background_height)
        return self.profile.reference_for(winds, columns, np.ones(columns.shape), heights)


def _too_low(subject: str, height: float) -> InputError:
    return InputError(
        f"{subject}, at {height:g} m, is too low for the profile to say anything about the wind "
        "above. Check its height, the roughness length and the displacement height."
    )
