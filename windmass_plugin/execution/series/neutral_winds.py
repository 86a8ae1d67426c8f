"""A record's winds as they would be in neutral air, which is what the model solves for."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.choices import Profile
from ...core.progress import Progress
from ...flow.atmosphere.record_air import RecordAir, tall_masts
from ...flow.guess.first_guess import FirstGuess
from ...flow.matching.exposure import Exposure, find_exposure
from ...flow.matching.trials import CountedSolves
from ...flow.model import RequestSolver
from ...flow.profiles.hourly import HourlyAir
from ...reading.records.alignment import AlignedRecord


class NeutralSteps(NamedTuple):
    """The given winds of some steps in neutral air, and the air that they really blew in."""

    winds: np.ndarray  # (steps, sensors) u + iv in the frame, NaN where a sensor does not report
    gridded: np.ndarray | None  # (steps, heights, nodes), for a site with a weather model's nodes
    air: HourlyAir | None  # None if it is neutral


class NeutralWinds:
    """The source of any steps' neutral winds. `prepare` comes first, as it may need a solve."""

    def __init__(self, first_guess: FirstGuess, record: AlignedRecord) -> None:
        self._first_guess, self._site, self._record = first_guess, first_guess.site, record
        self._record_air: RecordAir | None = None
        self._air: HourlyAir | None = None
        self._muted: np.ndarray | bool = False

    def prepare(
        self,
        model: RequestSolver,
        exposure: Exposure | None,
        muted: np.ndarray | bool,
        progress: Progress,
    ) -> None:
        """Work out the air of every step, without the sensors in the mask `muted`."""
        is_known = self._air is not None and np.array_equal(muted, self._muted)
        self._muted = muted
        if is_known or self._first_guess.settings.profile is not Profile.BY_THE_HOUR:
            return
        if self._record_air is None:
            if exposure is None and not self._site.nodes and tall_masts(self._site.network):
                solves = CountedSolves(model, progress.part(0, 0))
                exposure = find_exposure(self._first_guess, solves)[0]
            self._record_air = RecordAir(self._first_guess, self._record, progress, exposure)
        is_first, self._air = self._air is None, self._record_air.without(muted)
        if is_first:
            progress.log(self._record_air.described(self._air))

    def of(self, steps: np.ndarray) -> NeutralSteps:
        """Return the winds of the record's steps with these indices."""
        air = self._air.of_steps(steps) if self._air else None
        winds = np.where(self._muted, np.nan, self._record.in_frame(steps))
        if air:
            winds = winds / air.factors(self._site.sensor_points).T
        nodes, gridded = self._site.nodes, self._record.gridded
        at_nodes = (
            nodes.in_neutral_air(gridded[steps], air) if nodes and gridded is not None else None
        )
        return NeutralSteps(winds, at_nodes, air)
