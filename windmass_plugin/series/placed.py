"""A record on the model's grid."""

from __future__ import annotations

import json
from dataclasses import dataclass, replace

import numpy as np

from ..adjustment.plane.obstacles import with_obstacles
from ..memory import Budget
from ..records.alignment import Record
from ..records.readings import time_text
from ..settings import Settings
from ..situation import Inputs, Situation, read_situation
from ..stations.placement import are_near, places_of
from ..steps import input_notes
from ..support.progress import Progress

_NOTABLY_ABSENT = 0.05


@dataclass(frozen=True, eq=False)
class Placed:
    """The record's sensors are the network's, in the same order."""

    situation: Situation
    record: Record
    rotations: np.ndarray  # turn each sensor's winds into the frame
    notes: dict[str, str]

    def winds(self, steps: np.ndarray | slice | int) -> np.ndarray:
        """The measured u + iv in the frame, NaN where a sensor does not report."""
        return self.record.winds[steps] * self.rotations

    def of_sensors(self, kept: np.ndarray) -> Placed:
        """All steps stay, even those in which none of them reports."""
        stations = [station for station, keep in zip(self.record.stations, kept) if keep]
        return Placed(
            replace(self.situation, network=self.situation.network.of_sensors(kept)),
            replace(self.record, stations=stations, winds=self.record.winds[:, kept]),
            self.rotations[kept],
            self.notes,
        )

    def of_steps(self, steps: np.ndarray) -> Placed:
        columns = {
            name: getattr(self.record, name)[steps] for name in ("times", "winds", "stabilities")
        }
        return replace(self, record=replace(self.record, **columns))


def place_record(
    inputs: Inputs,
    record: Record,
    settings: Settings,
    progress: Progress,
    budget: Budget | None = None,
) -> Placed:
    """With a `budget` the record is to be mapped, and not only sampled."""
    situation = read_situation(
        inputs, settings, progress, budget, len(record.times) if budget else 0
    )
    situation = with_obstacles(situation, inputs.obstacles, settings, progress)
    layout, network = situation.terrain.layout, situation.network
    record = record.of_sensors(are_near(places_of(record.stations, layout), layout))
    absent = np.isnan(record.winds[:, network.inside]).all(axis=1).mean()
    if network.inside.any() and absent > _NOTABLY_ABSENT:
        progress.warn(
            f"In {absent:.0%} of the steps only stations outside the DEM report. Their wind is "
            "taken as it is, with no correction to the site."
        )
    notes = input_notes(inputs, situation.terrain.grid) | {
        "stations": json.dumps([[s.name, s.x, s.y, s.height] for s in record.stations]),
        "period": "/".join(time_text(time) for time in record.times[[0, -1]]),
        "steps": str(len(record.times)),
        "time_step": f"{record.step / 60:g}",
    }
    return Placed(situation, record, layout.frame.rotation(network.places, settings.north), notes)
