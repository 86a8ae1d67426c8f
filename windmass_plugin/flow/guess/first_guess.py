"""The first guess: the given winds, interpolated at a common height and extended upward."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.choices import Profile, Stability
from ...core.errors import InputError
from ...core.geometry.grid import Grid
from ...core.parallel import for_each
from ...core.progress import Progress
from ...core.settings import Settings
from ...core.wind import wind_vector
from ...reading.surface.surface import REGION, Surface
from ..effects.effects import TerrainEffects
from ..effects.reach import ThreeWinds
from ..field import NodalChange, WindField, profile_wind
from ..profiles.profile import STANDARD_HEIGHT_M, choose_profile
from ..site import Site
from .continuity import vertical_wind
from .gridded import GriddedTables, fading_aloft
from .interpolation import Interpolation
from .smoothing import five_point, three_point

_BLOCK_WEIGHTS, _BLOCK_NODES = 50_000, 60_000
# A sensor that the law gives less than this share of the reference wind tells nothing about it.
_LEAST_SHAPE = 0.05
# A sheltered station may raise the wind of its surroundings by at most the inverse of this.
LEAST_EXPOSURE = 0.5


class ColumnWinds(NamedTuple):
    """The interpolated winds of some columns: the fields of `Interpolated`, for one time step."""

    table: np.ndarray
    aloft: np.ndarray
    highest: np.ndarray
    regional: complex | None = None  # as `Interpolation.regional` gives it

    def for_effects(self, local: np.ndarray) -> ThreeWinds:
        """Return the winds that the terrain effects need, with these near the ground."""
        if self.regional is None:
            return ThreeWinds(local, local, local, self.highest)
        return ThreeWinds(
            local, self.aloft, np.broadcast_to(self.regional, local.shape), self.highest
        )


class FirstGuess:
    """The builder of a site's first guess, for any winds at its sensors.

    Each mast's lowest sensor sets its reference wind. What its other sensors measure beyond the
    profile is a departure, interpolated with the same weights at every height.
    """

    def __init__(
        self,
        site: Site,
        settings: Settings,
        edits: NodalChange | None = None,
        effects: TerrainEffects | None = None,
    ) -> None:
        self.site, self.grid, self.network = site, site.grid, site.network
        self.settings, self._edits, self.effects = settings, edits, effects
        self._background = site.background
        heights = list(self.network.heights)
        if self._background:
            # A wind given for a whole forest is one above the trees, not among them.
            displacement = site.surface.mean_displacement
            given = self._background.height
            self._background_height = max(given, displacement + min(given, STANDARD_HEIGHT_M))
            heights.append(self._background_height)
        heights += list(site.nodes.heights) if site.nodes else []
        self._anchor, top = min(heights), None
        if settings.top_speed is not None and settings.top_direction is not None:
            top = complex(wind_vector(settings.top_speed, settings.top_direction) * site.turn)
        self.profile = choose_profile(settings, site.surface, site.latitude, self._anchor, top)

        self.profile = replace(self.profile, fetch=site.fetch, air=site.air)
        if self.profile.aloft and top is not None:
            # A sensor may disagree with the given top wind; that says nothing about the ground.
            self.network = replace(self.network, floor=self.profile.aloft.atmosphere.anchor)

        columns, weights = site.sensor_ground.columns, site.sensor_ground.weights
        self._sensors = columns, weights, self.network.heights
        # The wind at each sensor, for a unit reference wind.
        self.sensor_shapes = self.profile.linear.blended(np.ones(len(columns)), *self._sensors)
        self._check_sensors(site.surface)

    @classmethod
    def over_terrain(
        cls,
        site: Site,
        settings: Settings,
        progress: Progress,
        *,
        edits: NodalChange | None = None,
        around: Grid | None = None,
        only: np.ndarray | None = None,
    ) -> FirstGuess:
        """Return the first guess with the terrain effects, if the settings ask for them.

        `around` is a larger grid that holds the site. `only` limits the effects to some columns.
        """
        site, effects = site.with_fetch(progress, only), None
        if settings.has_effects and site.relief is None:
            site = site.with_relief(progress)
        if site.relief and (only is None or len(only)):
            effects = TerrainEffects(
                site, site.relief, settings, progress, around=around, only=only
            )
        return cls(site, settings, edits, effects)

    def in_stability(self, stability: int) -> FirstGuess:
        """Return the first guess for another Pasquill class."""
        settings = replace(self.settings, stability=Stability(stability))
        return FirstGuess(self.site, settings, self._edits, self.effects)

    def with_winds(self, winds: np.ndarray, gridded: np.ndarray | None = None) -> FirstGuess:
        """Return the first guess for other (sensors,) u + iv, without the sensors that are NaN."""
        site = self.site.with_winds(winds, gridded).of_sensors(np.isfinite(winds))
        return FirstGuess(site, self.settings, None, self.effects)

    def _check_sensors(self, surface: Surface) -> None:
        columns, weights, heights = self._sensors
        too_low = self.sensor_shapes < _LEAST_SHAPE
        if self.settings.profile is not Profile.POWER_LAW:
            roughness, displacement = (part[..., 0] for part in surface.at(columns))
            within = (displacement > 0) & (heights[:, None] < displacement + np.e * roughness)
            too_low |= (within & (weights > 1e-9)).any(axis=1)
        if too_low.any():
            low = int(np.argmax(too_low))
            raise _too_low(f"Station {self.network.names[low]}", heights[low])

    def build(
        self, winds: np.ndarray, progress: Progress, gridded: np.ndarray | None = None
    ) -> WindField:
        """Return the first guess's field for (sensors,) u + iv in the frame.

        `gridded` replaces the winds at the site's nodes.
        """
        columns = np.arange(self.grid.lattice.size)
        return self.extended_upward(self.interpolate(winds, columns, progress, gridded), progress)

    def interpolate(
        self,
        winds: np.ndarray,
        columns: np.ndarray,
        progress: Progress,
        gridded: np.ndarray | None = None,
    ) -> ColumnWinds:
        """Interpolate (sensors,) u + iv to `columns`, on top of any background or gridded wind."""
        table = np.zeros((len(columns), 1 + len(self.network.knots)), dtype=complex)
        to_aloft, highest = np.zeros(len(columns), dtype=complex), np.zeros(len(columns))
        if self._background:
            for block in progress.blocks(len(columns)):
                table[block, 0] = self.background_reference(self._background.winds[columns[block]])
        regional, at_nodes = None, self._at_nodes(None if gridded is None else gridded[None])
        if at_nodes:
            for block in progress.blocks(len(columns)):
                table[block] = at_nodes.at(self.grid.lattice.places(columns[block]))[0]
        if len(winds):
            at_masts = self.at_masts(winds[None], at_nodes)
            interpolation = Interpolation(self.site, self.settings)
            if (mean := interpolation.regional(at_masts)) is not None:
                regional = complex(mean[0])

            def fill(block: slice) -> None:
                (values,), (aloft,), highest[block] = interpolation(at_masts, columns[block])
                table[block] += values
                to_aloft[block] = aloft - values[:, 0]

            size = _BLOCK_WEIGHTS // at_masts.shape[1] + 1
            for_each(progress.blocks(len(columns), size), fill, progress)
        return ColumnWinds(table, table[:, 0] + to_aloft, highest, regional)

    def extended_upward(self, winds: ColumnWinds, progress: Progress) -> WindField:
        """Return the 3-D field for the winds of all columns, with smoothing, edits and effects."""
        settings = self.settings
        table = five_point(
            winds.table, self.grid.lattice, self.network, settings.horizontal_smoothing, progress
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
            three = winds.for_effects(field.reference)
            field = field.changed_by(self.effects.nodal_change(field, three, progress))
        return field

    def unadjusted(
        self, winds: np.ndarray, progress: Progress, gridded: np.ndarray | None = None
    ) -> WindField:
        """Return `build`'s field, unsmoothed, to be read at a few heights and never adjusted.

        Its effects are worked out only where it is read, which is many times quicker.
        """
        interpolated = self.interpolate(winds, np.arange(self.grid.lattice.size), progress, gridded)
        table = interpolated.table
        field = WindField(self.grid, self.profile, table[:, 0], self.network.knots, table[:, 1:])
        if self.effects is None:
            return field
        three = interpolated.for_effects(field.reference)
        return replace(field, point_change=self.effects.point_change(field, three))

    def uniform(self, wind: complex, progress: Progress) -> WindField:
        """Return the field of one reference wind everywhere, with all that is linear in it."""
        size = self.grid.lattice.size
        departure = np.zeros((size, 1), dtype=complex)
        winds = np.full(size, complex(wind))
        field = WindField(self.grid, self.profile.linear, winds, np.ones(1), departure)
        if self.effects is None:
            return field
        three = ThreeWinds(winds, winds, winds, np.zeros(size))
        return field.changed_by(self.effects.without_shelter().nodal_change(field, three, progress))

    def of_sensors(self, kept: np.ndarray) -> FirstGuess:
        """Return the first guess with only the sensors in the mask `kept`."""
        return FirstGuess(self.site.of_sensors(kept), self.settings, None, self.effects)

    def sampled(
        self,
        winds: np.ndarray,
        columns: np.ndarray,
        heights: np.ndarray,
        progress: Progress,
        gridded: np.ndarray | None = None,
    ) -> np.ndarray:
        """Return unsmoothed u + iv as (steps, columns, k), for (steps, sensors) winds."""
        at_nodes, regional, places = (
            self._at_nodes(gridded),
            None,
            self.grid.lattice.places(columns),
        )
        if winds.size:
            interpolation = Interpolation(self.site, self.settings)
            at_masts = self.at_masts(winds, at_nodes)
            regional = interpolation.regional(at_masts)
        local = self.effects.at(columns, heights) if self.effects else None
        result = np.empty((len(winds), *heights.shape), np.result_type(heights, np.complex64))
        knots = self.network.knots

        def fill(block: slice) -> None:
            table = at_nodes.at(places, block) if at_nodes else np.zeros(1)
            if winds.size:
                measured, aloft, highest = interpolation(at_masts[block], columns)
                table = table + measured if at_nodes else measured
            rows, shape = table.reshape(-1, 1 + len(knots)), (len(table), *heights.shape)
            nodes = np.tile(columns, len(table)), np.tile(heights, (len(table), 1))
            wind = profile_wind(self.profile, rows[:, 0], knots, rows[:, 1:], *nodes)
            result[block] = wind = wind.reshape(shape)
            if local:
                if regional is not None:
                    means, tops = (
                        np.repeat(regional[block], len(columns)),
                        np.tile(highest, len(table)),
                    )
                    three = ThreeWinds(rows[:, 0], aloft.ravel(), means, tops)
                    lost, gained = (
                        part.reshape(shape) for part in three.fading(self.profile, *nodes)
                    )
                    wind = wind - lost
                    result[block] = wind + gained + local(gained, aloft)
                result[block] += local(wind, table[..., 0])

        for_each(progress.blocks(len(winds), _BLOCK_NODES // heights.size + 1), fill, progress)
        return result

    def shelter_at_sensors(self, winds: np.ndarray) -> np.ndarray:
        """Return the speed over what `uniform` gives, for (..., sensors) u + iv."""
        if self.effects is None:
            return np.ones(winds.shape)
        columns, weights = self.grid.lattice.corners(self.network.places)
        nodes = columns.ravel(), np.repeat(self.network.heights, 4)[:, None]
        units = np.repeat(np.exp(1j * np.angle(winds)), 4, axis=-1)

        def speeds(effects: TerrainEffects) -> np.ndarray:
            at_corners = units + effects.at(*nodes)(units[..., None], units)[..., 0]
            return abs((at_corners.reshape(*winds.shape, 4) * weights).sum(axis=-1))

        linear = np.maximum(speeds(self.effects.without_shelter()), LEAST_EXPOSURE)
        return np.where(self.network.inside, speeds(self.effects) / linear, 1)

    def _at_nodes(self, gridded: np.ndarray | None) -> GriddedTables | None:
        """Return the tables of (steps, heights, nodes) neutral winds, or of the site's own."""
        nodes = self.site.nodes
        if nodes is None:
            return None
        if gridded is None:
            gridded = nodes.in_neutral_air(nodes.winds[None], self.site.air)
        return GriddedTables(nodes, gridded, self.profile, self.network.knots)

    def at_masts(self, winds: np.ndarray, at_nodes: GriddedTables | None = None) -> np.ndarray:
        """Return each mast's reference wind and its departures, as (steps, masts, 1 + knots).

        With a background or a gridded wind, they are what the mast measures beyond that.
        """
        network = self.network
        winds = winds / self.site.fetch_at_sensors(winds)
        if self.site.air:
            winds = winds / self.site.air.factors(self.site.sensor_points).T
        sensors = [np.concatenate([part] * len(winds)) for part in self._sensors]
        own = self.profile.reference_for(winds.ravel(), *sensors).reshape(winds.shape)
        references = network.of_lowest(own)
        expected = self.profile.blended(references.ravel(), *sensors).reshape(winds.shape)
        departures = (winds - expected) / self.sensor_shapes
        if self._background:
            references = references - self.background_reference(self._background.at_stations)
        if at_nodes:
            modelled = at_nodes.references_at(network.places, network.heights)
            references = references - network.of_lowest(modelled)
            departures = departures - (modelled - network.of_lowest(modelled))
        tables = [
            np.column_stack(
                [references[:, mast].mean(axis=1), departures[:, mast] @ network.shares[mast]]
            )
            for mast in network.masts
        ]
        stacked = np.stack(tables, axis=1)
        return fading_aloft(stacked, network.knots, network.tops) if at_nodes else stacked

    def background_reference(self, winds: np.ndarray) -> np.ndarray:
        """Return the reference winds for (n,) u + iv given at the background wind's height."""
        columns = np.full((len(winds), 1), REGION)
        heights = np.full(len(winds), self._background_height)
        if self.profile.shape(columns[0], heights[:1, None]).item() < _LEAST_SHAPE:
            raise _too_low("The wind for the area", self._background_height)
        if self.site.air:
            winds = winds / self.site.air.of_moment(heights[:1, None], None).item()
        return self.profile.reference_for(winds, columns, np.ones(columns.shape), heights)


def _too_low(subject: str, height: float) -> InputError:
    return InputError(
        f"{subject}, at {height:g} m, is too low for the profile to say anything about the wind "
        "above. Check its height, the roughness length and the displacement height."
    )
