"""A resource summary's charts as SVG files. Their letters are outlines, which need no font."""

from __future__ import annotations

import io

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from ...analysis.hub_maps import SPEED_MIDDLES
from ...analysis.report.summary import ResourceSummary
from ...core.quantities import CLASS_WIDTH_MS
from ...core.weibull import Weibull, from_moments
from ...reading.records.months import NAMES
from ...reading.resource_notes import ROSE_SPEEDS, AreaClimate
from ..pages.charts import BLUE, GRID, INK, ORANGE, PALE, TEXT_SIZE, new_figure, plain_axes
from ..pages.climate_chart import ROSE_COLOURS, draw_rose
from .blocks import TEXT_WIDTH_MM, Chart

_INCH_MM = 25.4
THIN_COVERAGE = 0.5
_SHOWN_SHARE = 0.998
_ENERGY_COLOUR = "#5d6b78"
_SPEED_LABEL = "Mean speed (m/s)"


def roses(climate: AreaClimate) -> Chart:
    """The shares of the time and of the energy by direction."""
    figure = _figure(68)
    energy = climate.energy[:, None]
    for left, rose, title in ((0.0, climate.rose, "Time"), (0.58, energy, "Energy")):
        axes = figure.add_axes((left, 0, 0.42, 0.92), aspect="equal")
        axes.set_axis_off()
        axes.set_title(title, size=TEXT_SIZE, color=INK, weight="bold", pad=2)
        draw_rose(axes, rose, max(rose.sum(axis=1).max(), 0.02))
    # The petals of energy have no classes of speed, so they take none of their colours.
    axes.collections[-1].set_facecolor(_ENERGY_COLOUR)
    labels = [f"{low:g}–{high:g} m/s" for low, high in zip(ROSE_SPEEDS, ROSE_SPEEDS[1:])]
    labels.append(f"over {ROSE_SPEEDS[-1]:g} m/s")
    patches = [Patch(color=colour) for colour in ROSE_COLOURS]
    figure.legend(
        patches, labels, loc=(0.4, 0.06), frameon=False, fontsize=TEXT_SIZE - 1, labelcolor=INK
    )
    return _chart("roses", figure)


def distributions(summary: ResourceSummary) -> Chart:
    """The time in each class of speed with its Weibull fit, for the area and its windiest fifth."""
    figure, shares = _figure(54), 100 * summary.distributions / CLASS_WIDTH_MS
    last = np.searchsorted(summary.distributions.cumsum(axis=1).min(axis=0), _SHOWN_SHARE)
    fastest = CLASS_WIDTH_MS * (last + 2)
    speeds, top = np.linspace(0.2, fastest, 100), 1.15 * shares.max()
    for side, title in enumerate(("The area", "Windiest fifth")):
        moments = (np.sum(summary.distributions[side] * SPEED_MIDDLES**n) for n in (1, 3))
        fit = Weibull(*map(float, from_moments(*map(np.asarray, moments))))
        words = f"{title}: A = {fit.a:.1f} m/s, k = {fit.k:.2f}"
        axes = _panel(figure, side, words, "Speed (m/s)", "Time (% per m/s)")
        axes.bar(
            SPEED_MIDDLES[: last + 2], shares[side, : last + 2], 0.85 * CLASS_WIDTH_MS, color=PALE
        )
        # Qt draws SVG without clipping, so the curve must stay within the axes.
        axes.plot(speeds, np.minimum(100 * fit.density(speeds), top), color=BLUE, lw=1.3)
        axes.set(xlim=(0, fastest), ylim=(0, top))
        axes.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
    return _chart("distributions", figure)


def cycles(climate: AreaClimate, mean_speed: float) -> Chart:
    """The mean speed by month, and by the hour of the day if the climate has that."""
    figure, (numbers, ratios, coverage) = _figure(54), climate.months.T
    panels = [_panel(figure, 0, "By month", "", _SPEED_LABEL)]
    colours = [BLUE if share >= THIN_COVERAGE else PALE for share in coverage]
    panels[0].bar(numbers, mean_speed * ratios, 0.75, color=colours)
    panels[0].set(xlim=(0.4, 12.6), xticks=range(1, 13), xticklabels=[name[0] for name in NAMES])
    if len(climate.hours):
        panels.append(_panel(figure, 1, "By time of day", "Solar time (h)", _SPEED_LABEL))
        hours, speeds = climate.hours[:, 0], mean_speed * climate.hours[:, 1]
        day = np.concatenate([[0], hours, [24]])
        panels[1].plot(day, np.interp(day, hours, speeds, period=24), color=BLUE, lw=1.3)
        panels[1].plot(hours, speeds, "o", color=BLUE, ms=2.5)
        panels[1].set(xlim=(0, 24), xticks=range(0, 25, 6))
    top = 1.15 * mean_speed * max([*ratios, *climate.hours[:, 1], 1])
    for axes in panels:
        axes.plot(axes.get_xlim(), [mean_speed] * 2, "--", color=ORANGE, lw=0.9)
        axes.set_ylim(0, max(top, 0.1))
    return _chart("cycles", figure)


def uncertainty_parts(parts: dict[str, float]) -> Chart:
    """A bar for each named part of the uncertainty, which come with the largest first."""
    height = 12 + 4.6 * len(parts)
    figure, sizes, rows = (
        _figure(height),
        [100 * size for size in parts.values()],
        range(len(parts)),
    )
    box = 0.36, 10 / height, 0.6, 1 - 11 / height
    axes = plain_axes(figure, box, "One standard deviation (% of the mean speed)", "")
    axes.barh(rows, sizes, 0.7, color=[BLUE] + [PALE] * (len(parts) - 1))
    for row, size in zip(rows, sizes):
        axes.text(size, row, f" {size:.1f}", size=TEXT_SIZE, color=INK, va="center")
    axes.set(yticks=rows, yticklabels=list(parts), xlim=(0, 1.1 * sizes[0]))
    axes.set_ylim(len(parts) - 0.4, -0.6)
    return _chart("uncertainty", figure)


def _figure(height: float) -> Figure:
    return new_figure(TEXT_WIDTH_MM / _INCH_MM, height / _INCH_MM)


def _panel(figure: Figure, side: int, title: str, x: str, y: str) -> Axes:
    axes = plain_axes(figure, (0.07 + 0.51 * side, 0.19, 0.41, 0.7), x, y)
    axes.set_title(title, size=TEXT_SIZE, color=INK, weight="bold")
    axes.grid(axis="y", color=GRID, lw=0.5)
    axes.set_axisbelow(True)
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    return axes


def _chart(name: str, figure: Figure) -> Chart:
    file = io.BytesIO()
    figure.canvas.print_svg(file)
    return Chart(name, file.getvalue(), figure.get_figheight() * _INCH_MM)
