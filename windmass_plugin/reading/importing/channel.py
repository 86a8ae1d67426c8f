"""One wind sensor's columns in a table, and the winds in them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..stations.blocks import Block
from ..stations.coded import Coded
from ..stations.sensors import WindReader
from ..stations.values import number
from .table import ServiceLayout


class Channel(NamedTuple):
    """One sensor's columns: their reader, and any height (m) or station that their names give."""

    read: WindReader
    height: float | None
    station: str | None  # where the column's name says which station it is of
    flags: tuple[str, str] = ("", "")  # the columns of the speed's and the direction's quality


class ChannelWinds(NamedTuple):
    """What one channel gives in some rows of a block."""

    rows: np.ndarray
    sensors: Coded  # each an `Origin`, and whether its height is assumed
    speeds: np.ndarray
    directions: np.ndarray
    faults: Coded  # why a reading is unusable, or None


def as_flagged(
    winds: ChannelWinds, block: Block, channel: Channel, layout: ServiceLayout
) -> ChannelWinds:
    """Return the winds without the speeds and directions that their service disowns."""
    bad_speeds, bad_directions = (
        block[flag].map(lambda cell: cell.strip() in layout.bad_flags).array(bool)
        if flag in block.names
        else np.zeros(len(block), bool)
        for flag in channel.flags
    )
    if not layout.zero_is_north and channel.read.direction in block.names:
        bad_directions |= block[channel.read.direction].map(number).array() == 0
    reasons = [*winds.faults.values, "a speed that the service marks as doubtful"]
    return winds._replace(
        directions=np.where(bad_directions, np.nan, winds.directions),
        faults=Coded(reasons, np.where(bad_speeds, len(reasons) - 1, winds.faults.codes)),
    )
