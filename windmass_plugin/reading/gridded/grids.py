"""The whole grid of a file: where its nodes lie, and where an area lies among them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple, Union

import numpy as np

from ...core.geometry.nodes import refined_indices
from .projections import MapProjection, Projection, RotatedPole, within_half_turn
from .series import offsets_m

# A file of one node does not tell its model's spacing. This is that of the coarser reanalyses.
LONE_NODE_CELL_M = 50_000.0
_DEGREE_M = 111_195.0


class AxisPosition(NamedTuple):
    """Where an area's points lie along the rows, or along the columns."""

    order: np.ndarray  # the file's indices, from one edge of the grid to the other
    at: np.ndarray  # each point's fractional place in `order`; it goes on beyond the ends


@dataclass(frozen=True, eq=False)
class AxesGrid:
    """Nodes at each x of each y: longitudes and latitudes, or a projection's coordinates."""

    x: np.ndarray
    y: np.ndarray
    projection: Projection | None = None

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.y), len(self.x)

    def places(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """Return the (rows, columns) longitude + i latitude of some nodes."""
        points = self.x[columns] + 1j * self.y[rows, None]
        return _wrapped(self.projection.to_degrees(points) if self.projection else points)

    def locate(self, area: np.ndarray) -> tuple[AxisPosition, AxisPosition]:
        """Return where longitudes + i latitudes lie along the rows and along the columns."""
        points = self.projection.to_plane(area) if self.projection else area
        rows = np.argsort(self.y)
        y = self.y[rows]
        if isinstance(self.projection, MapProjection):
            columns = np.argsort(self.x)
            x, across, cell = self.x[columns], points.real, complex(1, 1) * LONE_NODE_CELL_M
        else:
            columns, x = _eastward(self.x, points.real[0])
            across = within_half_turn(points.real, (x[0] + x[-1]) / 2)
            widening = 1 / max(np.cos(np.radians(y[0])), 0.01)
            cell = complex(widening, 1) * LONE_NODE_CELL_M / _DEGREE_M
        # The cells of a single row or column count as square.
        width = y[1] - y[0] if len(y) > 1 else cell.real
        height = x[1] - x[0] if len(x) > 1 else cell.imag
        return (
            AxisPosition(rows, _fractions(y, points.imag, height)),
            AxisPosition(columns, _fractions(x, across, width)),
        )

    def x_directions(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray | None:
        """Return the x axis at some nodes, as east + i north of length 1."""
        places = self.places(rows, columns)
        return _x_directions(self.projection, places) if self.projection else np.ones_like(places)


@dataclass(frozen=True, eq=False)
class ListedGrid:
    """Rows and columns of nodes, each with its own longitude and latitude."""

    nodes: np.ndarray  # (rows, columns) longitude + i latitude; x grows along each row
    projection: Projection | None = None

    @property
    def shape(self) -> tuple[int, int]:
        return self.nodes.shape[0], self.nodes.shape[1]

    def places(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """Return the (rows, columns) longitude + i latitude of some nodes."""
        return _wrapped(self.nodes[np.ix_(rows, columns)])

    def locate(self, area: np.ndarray) -> tuple[AxisPosition, AxisPosition]:
        """Return where longitudes + i latitudes lie along the rows and along the columns."""
        nodes, points = offsets_m(self.nodes, area[0]), offsets_m(area, area[0])
        if nodes.size == 1:
            cells = (points - nodes[0, 0]) / LONE_NODE_CELL_M
            at = np.stack([cells.imag, cells.real])
        else:
            nearest = np.array(np.unravel_index(abs(nodes).argmin(), nodes.shape), float)
            at = refined_indices(nodes, points, np.repeat(nearest[:, None], len(area), 1), 12)
            # Far from the grid the search may never settle, and could stop anywhere.
            at[:, abs(refined_indices(nodes, points, at, 1) - at).max(axis=0) > 0.1] = np.nan
        rows, columns = (AxisPosition(np.arange(n), each) for n, each in zip(self.shape, at))
        return rows, columns

    def x_directions(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray | None:
        """Return the x axis at some nodes, as east + i north of length 1; None if unknown."""
        places = self.places(rows, columns)
        if self.projection:
            return _x_directions(self.projection, places)
        if self.shape[1] == 1:
            return None
        before, after = (np.clip(columns + side, 0, self.shape[1] - 1) for side in (-1, 1))
        return _heading(self.places(rows, before), places, self.places(rows, after))


ModelGrid = Union[AxesGrid, ListedGrid]


def _wrapped(places: np.ndarray) -> np.ndarray:
    return within_half_turn(places.real) + 1j * places.imag


def _eastward(longitudes: np.ndarray, inside: float) -> tuple[np.ndarray, np.ndarray]:
    """The columns from west to east, with rising longitudes. A ring opens opposite `inside`."""
    ring, columns = np.unique(np.round(longitudes % 360, 6) % 360, return_index=True)
    gaps = np.diff(ring, prepend=ring[-1] - 360)
    is_closed = len(ring) > 2 and gaps.max() < 1.5 * np.median(gaps)
    first = int(((ring - inside - 180) % 360).argmin() if is_closed else gaps.argmax())
    return np.roll(columns, -first), np.concatenate([ring[first:], ring[:first] + 360])


def _fractions(axis: np.ndarray, values: np.ndarray, lone_cell: float) -> np.ndarray:
    if len(axis) == 1:
        return (values - axis[0]) / lone_cell
    low = np.clip(np.searchsorted(axis, values) - 1, 0, len(axis) - 2)
    return low + (values - axis[low]) / (axis[low + 1] - axis[low])


def _x_directions(projection: Projection, places: np.ndarray) -> np.ndarray:
    points, step = projection.to_plane(places), 1e-3 if isinstance(projection, RotatedPole) else 100
    before, after = (projection.to_degrees(points + side) for side in (-step, step))
    return _heading(before, places, after)


def _heading(before: np.ndarray, places: np.ndarray, after: np.ndarray) -> np.ndarray:
    """The direction at `places` of a line through three points, as east + i north."""
    along = offsets_m(after, places) - offsets_m(before, places)
    return along / abs(along)
