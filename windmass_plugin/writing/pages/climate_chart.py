"""The chart of a wind climate: the histogram of speeds with its fits, beside the wind rose."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.ticker import MaxNLocator

from ...analysis.station_climates import ROSE_SECTORS, Summary
from ...core.weibull import rayleigh
from .charts import BLUE, GRID, INK, ORANGE, PALE, TEXT_SIZE, as_svg, new_figure, plain_axes
from .markup import Markup

ROSE_COLOURS = ("#c6dbef", "#6baed6", "#2b7bba", "#f2a33c", "#b8322a")
CURVES = (("Weibull, most likely", BLUE), ("Weibull, Wind Atlas", ORANGE), ("Rayleigh", INK))
_WEDGE = np.radians(np.linspace(-0.45, 0.45, 4) * 360 / ROSE_SECTORS)


class ClimateChart:
    """Draws one sensor's periods to a common scale. It reuses its axes, which are slow to make."""

    def __init__(self, summaries: Sequence[Summary]) -> None:
        self._figure = new_figure(5.2, 2.3)
        self._bars = plain_axes(self._figure, (0.09, 0.18, 0.45, 0.78), "Speed (m/s)", "Time (%)")
        self._rose = self._figure.add_axes((0.565, 0.01, 0.43, 0.98), aspect="equal")
        self._rose.set_axis_off()
        self._fastest = max(len(summary.histogram) for summary in summaries)
        self._bars.set_xlim(0, self._fastest)
        self._bars.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
        self._bars.yaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
        # A month of a few stray readings must not flatten all the others.
        sound = [summary for summary in summaries if summary.coverage > 0.2] or summaries
        self._tallest = max(summary.histogram.max() for summary in sound)
        self._longest = max(summary.rose.sum(axis=1).max() for summary in sound)

    def of(self, summary: Summary, description: str) -> Markup:
        """The chart of one period, as SVG."""
        for axes in (self._bars, self._rose):
            for artist in [*axes.lines, *axes.collections, *axes.texts]:
                artist.remove()
        self._draw_histogram(summary)
        draw_rose(
            self._rose, summary.rose, max(self._longest, summary.rose.sum(axis=1).max(), 0.02)
        )
        return as_svg(self._figure, description)

    def _draw_histogram(self, summary: Summary) -> None:
        bars = [
            [(k + 0.06, 0), (k + 0.06, top), (k + 0.94, top), (k + 0.94, 0)]
            for k, top in enumerate(100 * summary.histogram)
        ]
        self._bars.add_collection(PolyCollection(bars, facecolors=PALE, linewidths=0), False)
        speeds = np.linspace(0.1, self._fastest, 80)
        fits = summary.most_likely, summary.wind_atlas, rayleigh(summary.mean)
        for fit, share, (_, colour) in zip(fits, (1 - summary.zero, 1, 1), CURVES):
            if math.isfinite(fit.k):
                style = ":" if colour == INK else "-"
                self._bars.plot(speeds, 100 * share * fit.density(speeds), style, c=colour, lw=1.3)
        self._bars.set_xlim(0, self._fastest)
        self._bars.set_ylim(0, 110 * max(self._tallest, summary.histogram.max()))


def draw_rose(axes: Axes, rose: np.ndarray, longest: float) -> None:
    """Draw (sectors, speed classes) shares as a wind rose whose radius is the share `longest`.

    North is up, and each petal points to where its wind comes from.
    """
    edges = np.cumsum(np.pad(rose, ((0, 0), (1, 0))), axis=1) / longest
    sectors, classes = np.nonzero(rose)
    petals = []
    for sector, k in zip(sectors, classes):
        arc = 1j * np.exp(-1j * (2 * np.pi * sector / ROSE_SECTORS + _WEDGE))
        outline = np.concatenate([edges[sector, k] * arc, edges[sector, k + 1] * arc[::-1]])
        petals.append(np.column_stack([outline.real, outline.imag]))
    colours = [ROSE_COLOURS[k] for k in classes]
    rings = [
        r for r in MaxNLocator(3, steps=[1, 2, 5, 10]).tick_values(0, longest) if 0 < r <= longest
    ]
    turn = np.linspace(0, 2 * np.pi, 49)
    circles = [r / longest * np.column_stack([np.cos(turn), np.sin(turn)]) for r in rings]
    cross = [np.array([(-1, 0), (1, 0)]), np.array([(0, -1), (0, 1)])]
    axes.add_collection(LineCollection([*circles, *cross], colors=GRID, linewidths=0.7, zorder=0))
    axes.add_collection(PolyCollection(petals, facecolors=colours, linewidths=0))
    labels = dict(zip("NESW", 1.13 * np.array([1j, 1, -1j, -1])))
    emptiest = np.argmin(rose.sum(axis=1)[2::4])
    aside = 1j * np.exp(-1j * np.pi * (0.25 + 0.5 * emptiest))
    labels |= {f"{100 * ring:.3g} %": ring / longest * aside for ring in rings}
    for text, place in labels.items():
        size = TEXT_SIZE - (len(text) > 1)
        axes.text(place.real, place.imag, text, size=size, color=INK, ha="center", va="center")
    axes.set(xlim=(-1.25, 1.25), ylim=(-1.25, 1.25))
