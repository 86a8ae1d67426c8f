"""The air of every step of a record, from all the masts that report in it."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import cast

import numpy as np

from ...core.choices import Profile
from ...core.progress import Progress
from ...core.settings import Settings
from ...core.wind import nearest_direction
from ...reading.records.alignment import AlignedRecord
from ...reading.records.readings import HOUR_S, NO_STABILITY
from ...reading.stations.network import Network
from ...reading.stations.times.clock import utc_seconds
from ...reading.surface.surface import REGION, WATER_BELOW_M
from ..guess.first_guess import FirstGuess
from ..matching.exposure import Exposure
from ..nodes import ModelNodes
from ..profiles.drag_law import wide_surface_wind
from ..profiles.fetch import reference_scale
from ..profiles.hourly import AIR_HEIGHTS_M, HourlyAir, MastShear
from ..site import Site
from .shear import levels_of, shear_correction
from .stratification import Land, Stratification
from .sun import solar_hour

# On ground with this RMS slope, half of a mast's daily cycle and shear is the spot's own.
_RUGGED = 0.15
_FOOTPRINT_HEIGHTS = 10.0
# A station this far from the map counts half as much as one on it.
_FAR_M = 30_000.0
# More masts than this no longer change the mean stratification.
_MOST_MASTS = 12
_OPEN_LAND_M = 0.03


class RecordAir:
    """What each mast of a record says about the air, to be combined with some of them held back."""

    def __init__(
        self,
        first_guess: FirstGuess,
        record: AlignedRecord,
        progress: Progress,
        exposure: Exposure | None = None,
    ) -> None:
        """The masts' own shear is used only with an `exposure`, which takes the hills out of it."""
        self._site = site = first_guess.site
        self._record, self._winds = record, record.in_frame()
        network, self._land = site.network, land_of(site)
        self._generality = 1 / (1 + (site.sensor_ground.ruggedness / _RUGGED) ** 2)
        self._shapes = first_guess.sensor_shapes * site.fetch_at_sensors(self._winds)
        self._tall = tall_masts(network) if exposure and not site.nodes else []
        self._first_guess, self._exposure = first_guess, exposure
        self._heights = np.union1d(
            AIR_HEIGHTS_M, [h for mast in self._tall for h in network.heights[mast]]
        )
        self._by_mast: dict[int, Stratification] = {}
        self._progress = progress

    def without(self, muted: np.ndarray | bool = False) -> HourlyAir:
        """Return the air as the masts outside the mask `muted` tell it."""
        site, network = self._site, self._site.network
        winds = np.where(muted, np.nan, self._winds)
        sectors = nearest_direction(np.nansum(winds, axis=1))
        water = float(site.surface.is_water and not site.fetch)
        if site.nodes:
            stratification, sectors = self._of_weather_model(site.nodes)
            self._by_mast[0] = stratification
            land = stratification.log_factors(self._land, self._heights)
            return HourlyAir(self._heights, land, sectors, water)
        land, total = np.zeros((len(self._heights), len(winds)), np.float32), np.zeros(len(winds))
        for index, weight in self._trusted(np.isfinite(winds)):
            mast = network.masts[index]
            # A mast that the sea's air reaches says little about the land's.
            own = (
                weight
                * np.isfinite(winds[:, mast]).any(axis=1)
                * (1.1 - site.sensor_ground.water[mast[0], sectors])
            )
            land += own * self._stratification(index).log_factors(self._land, self._heights)
            total += own
        land /= np.maximum(total, 1e-12)
        air = HourlyAir(self._heights, land, sectors, water)
        shears = (
            self._shear(mast, air) for mast in self._tall if np.isfinite(winds[:, mast]).any()
        )
        return replace(air, masts=[shear for shear in shears if shear])

    def described(self, air: HourlyAir) -> str:
        """Return a line for the log, about the air that `without` gave."""
        strength = np.mean([each.strength.mean() for each in self._by_mast.values()])
        weather = self._record.weather_columns()
        clues = {"cloud": weather[0], "radiation": weather[1], "temperatures": weather[2]}
        given = [name for name, values in clues.items() if np.isfinite(values).any()]
        given += ["stability classes"] * bool((self._record.stabilities != NO_STABILITY).any())
        shear = f" The measured shear of {len(air.masts)} of the masts is carried upward." * bool(
            air.masts
        )
        return (
            f"The air's stability follows {', '.join(['the sun', *given])} and the wind, with "
            f"{strength:.0%} of the textbook's effect.{shear}"
        )

    def _trusted(self, reports: np.ndarray) -> list[tuple[int, float]]:
        """Return the best masts with their weights, and any others that are needed to fill gaps."""
        network = self._site.network
        nearness = 1 / (1 + (self._site.whole.distances(network.places) / _FAR_M) ** 2)
        weights = [float((self._generality * nearness)[mast[0]]) for mast in network.masts]
        chosen: list[tuple[int, float]] = []
        covered = np.zeros(len(reports), bool)
        for index in np.argsort(-np.array(weights), kind="stable").tolist():
            own = reports[:, network.masts[index]].any(axis=1)
            if (own & (~covered | (len(chosen) < _MOST_MASTS))).any():
                chosen.append((index, weights[index]))
                covered |= own
        return chosen

    def _stratification(self, index: int) -> Stratification:
        if index not in self._by_mast:
            self._progress.check()
            site, mast = self._site, self._site.network.masts[index]
            winds = self._winds[:, mast]
            water = site.sensor_ground.water[mast[0], nearest_direction(np.nansum(winds, axis=1))]
            references = abs(winds) / self._shapes[:, mast]
            self._by_mast[index] = self._over_land(site.network.heights[mast], references, water)
        return self._by_mast[index]

    def _of_weather_model(self, nodes: ModelNodes) -> tuple[Stratification, np.ndarray]:
        """Return the stratification and the sectors, from the mean of the nodes near the map."""
        gridded = cast(np.ndarray, self._record.gridded)
        apart = self._site.whole.distances(nodes.grid.places.ravel()) / max(nodes.grid.spacing, 1)
        weights = np.exp(apart.min() ** 2 - apart**2) * (1.1 - nodes.water.mean(axis=1))
        weights /= weights.sum()
        speeds = np.concatenate(
            [
                np.einsum("shn,n->sh", abs(nodes.over_flat_ground(gridded[block])), weights)
                for block in self._progress.blocks(len(gridded))
            ]
        )
        sectors = nearest_direction(np.einsum("sn,n->s", gridded[:, 0], weights))
        shapes = self._first_guess.profile.shape(np.array([REGION]), nodes.heights[None])
        water = np.einsum("nd,n->d", nodes.water, weights)[sectors]
        return self._over_land(nodes.heights, speeds / shapes, water), sectors

    def _over_land(
        self, heights: np.ndarray, references: np.ndarray, water: np.ndarray
    ) -> Stratification:
        """Return the stratification from the (steps, heights) speeds of the reference wind."""
        land = self._land
        over_land = wide_surface_wind(
            math.log(land.roughness), land.above_canopy(heights), land.latitude
        )
        speeds = references * over_land / reference_scale(self._site.surface, land.latitude)
        return Stratification.of(land, self._record, heights, speeds.T, water)

    def _shear(self, mast: np.ndarray, air: HourlyAir) -> MastShear | None:
        site, record = self._site, self._record
        points = site.sensor_points.part(mast)
        modelled = self._shapes[:, mast] * air.factors(points).T
        own, winds = (
            np.isin(np.arange(len(site.network.names)), mast),
            self._winds[:, np.sort(mast)],
        )
        flat = (
            cast(Exposure, self._exposure)
            .of_sensors(own)
            .over_flat_ground(np.nan_to_num(winds), self._first_guess.of_sensors(own))
        )
        speeds = np.where(np.isnan(winds), np.nan, abs(flat))[:, np.argsort(np.argsort(mast))]
        levels, speeds = levels_of(points.heights, speeds / modelled)
        if len(levels) < 2:
            return None
        pair = points.part(np.array([-1, -1]))._replace(heights=levels[-1] * np.array([1.0, 2.0]))
        neutral = np.log(self._land.above_canopy(pair.heights) / self._land.roughness)
        lower, upper = air.factors(pair) * neutral[:, None]
        sectors = nearest_direction(np.nansum(self._winds[:, mast], axis=1))
        sectors = np.where(np.isfinite(speeds).any(axis=0), sectors, air.sectors)
        hours = solar_hour(record.times, site.longitude)
        logs = shear_correction(
            levels,
            speeds,
            sectors,
            hours,
            min(record.step / HOUR_S, 1),
            np.log2(upper / lower),
            self._heights,
        )
        water = site.sensor_ground.water[mast[0], air.sectors].astype(np.float32)
        place, generality = complex(points.places.mean()), float(self._generality[mast[0]])
        return MastShear(
            place, generality, _FOOTPRINT_HEIGHTS * levels[-1], water, logs.astype(np.float32)
        )


def tall_masts(network: Network) -> list[np.ndarray]:
    """Return the sensors of each mast that has several heights."""
    return [mast for mast in network.masts if np.ptp(network.heights[mast]) > 0]


def land_of(site: Site) -> Land:
    """Return the site's mean land. A mixed surface has no one displacement height."""
    surface = site.surface
    lengths = surface.roughness[surface.roughness >= WATER_BELOW_M]
    roughness = float(np.exp(np.log(lengths).mean())) if len(lengths) else _OPEN_LAND_M
    displacement = surface.mean_displacement if surface.is_uniform else 0.0
    return Land(roughness, displacement, site.latitude, site.longitude)


def with_air(site: Site, settings: Settings, progress: Progress) -> Site:
    """Return the site with the air of its one moment, if the settings give that a time."""
    if settings.profile is not Profile.BY_THE_HOUR or settings.time is None:
        return site
    return replace(site, air=_air_of_moment(replace(site, air=None), settings, progress))


def _air_of_moment(site: Site, settings: Settings, progress: Progress) -> HourlyAir:
    network, times = site.network, np.array([round(utc_seconds(settings.time, "TIME"))])
    record = AlignedRecord([], times, network.winds[None], np.full(1, NO_STABILITY), HOUR_S)
    if site.nodes:
        record = replace(record, gridded=site.nodes.winds[None])
    if site.background is None:
        return RecordAir(FirstGuess(site, settings), record, progress).without()
    land, winds = land_of(site), site.background.winds
    speeds, height = np.full((1, 1), abs(winds).mean()), np.array([site.background.height])
    logs = Stratification.of(land, record, height, speeds, np.zeros(1)).log_factors(
        land, AIR_HEIGHTS_M
    )
    water = float(site.surface.is_water)
    return HourlyAir(AIR_HEIGHTS_M, logs, nearest_direction(winds.mean(keepdims=True)), water)
