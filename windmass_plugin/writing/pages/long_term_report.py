"""The report of a long-term correction: what it changed, and how far to trust it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.ticker import MaxNLocator

from ...analysis.longterm.extension import LongSensor
from ...analysis.longterm.hourly import DAY_HOURS, means_by
from ...core.progress import Progress
from ...reading.records.readings import HOUR_S, time_text
from .charts import BLUE, GRID, INK, ORANGE, PALE, TEXT_SIZE, as_svg, new_figure, plain_axes
from .markup import Markup, cautions, number_text, table, tag

_MOST_DOTS, _MOST_LABELS, _MOST_VERDICTS = 1200, 5, 3
_WHOLE_YEAR_HOURS = 0.9 * 365 * DAY_HOURS
_SIZE, _BOX = (3.9, 2.9), (0.14, 0.15, 0.83, 0.82)
_HEAD = (
    "Sensor",
    "Overlap (days)",
    "Correlation, hourly",
    "Correlation, daily",
    "Clock moved by (h)",
    "Measured (m/s)",
    "Long-term (m/s)",
    "Change in speed",
    "Change in power",
    "Error of the mean speed",
)
_METHOD = (
    "Each sensor's speed is fitted to the reference's by direction and time of day, so that the "
    "mean, the variance and the mean cube are kept. Measured hours stay as they were measured.",
    "Each month was held out in turn, and predicted from the others. The error is one standard "
    "deviation of the long-term mean speed, from those misses, the length of the overlap and the "
    "seasons that it lacks. The error of the power is about three times as large.",
    "The error leaves out the anemometer's own, any drift of the reference, and how the coming "
    "years will differ from the reference's.",
)


def long_term_page(
    sensors: Sequence[LongSensor], notes: Sequence[str], progress: Progress
) -> Iterator[Markup]:
    """Yield the report's HTML blocks. `notes` are the run's warnings."""
    yield cautions(notes)
    for sensor in sensors if len(sensors) <= _MOST_VERDICTS else ():
        yield tag("p", _verdict(sensor), class_="verdict")
    yield table(_HEAD, map(_row, sensors))
    for done, sensor in enumerate(sensors):
        progress.advance(done / len(sensors))
        first, last = (time_text(each)[:10] for each in sensor.readings.times[[0, -1]])
        yield tag("h2", sensor.label)
        yield tag(
            "p",
            f"The reference is {sensor.reference}. The long record has {len(sensor.is_measured):,} "
            f"hours from {first} to {last}, of which {sensor.is_measured.sum():,} were measured.",
        )
        figures = _scatter(sensor), _yearly_chart(sensor), _held_out_chart(sensor)
        yield tag("div", *figures, class_="figures")
        yield tag("details", tag("summary", "The yearly means as a table"), _yearly_table(sensor))
    yield tag("h2", "Method")
    yield tag("ul", *(tag("li", text) for text in _METHOD))


def _percent(share: float, form: str = "+.1f") -> str:
    return f"{number_text(100 * share, form)} %"


def _speed_change(sensor: LongSensor) -> float:
    return sensor.speed / sensor.measured_speed - 1 if sensor.measured_speed else np.nan


def _verdict(sensor: LongSensor) -> str:
    return (
        f"The long-term mean at {sensor.label} is {sensor.speed:.2f} ± "
        f"{sensor.error * sensor.speed:.2f} m/s. From the measured months, that changes the speed "
        f"by {_percent(_speed_change(sensor))} and the power by "
        f"{_percent(sensor.power_change, '+.0f')}."
    )


def _row(sensor: LongSensor) -> list[str]:
    return [
        sensor.label,
        f"{sensor.overlap_days:,}",
        number_text(sensor.correlation, ".2f"),
        number_text(sensor.daily_correlation, ".2f"),
        number_text(-sensor.clock_offset, "+g") if sensor.clock_offset else "0",
        f"{sensor.measured_speed:.2f}",
        f"{sensor.speed:.2f}",
        _percent(_speed_change(sensor)),
        _percent(sensor.power_change),
        f"± {_percent(sensor.error, '.1f')}",
    ]


def _figure(title: str, caption: str, svg: Markup) -> Markup:
    return tag("figure", tag("figcaption", tag("b", title), caption), svg)


def _scatter(sensor: LongSensor) -> Markup:
    paired = np.flatnonzero(sensor.is_measured & np.isfinite(sensor.reference_speeds))
    shown = np.sort(np.random.default_rng(0).permutation(paired)[:_MOST_DOTS])
    speeds, days = (sensor.reference_speeds, sensor.readings.speeds), sensor.readings.times // 86400
    drawing = new_figure(*_SIZE)
    axes = plain_axes(drawing, _BOX, "Reference (m/s)", "Measured (m/s)")
    axes.plot(*(each[shown] for each in speeds), "o", c=PALE, ms=2.5, mew=0)
    daily = (means_by(days[paired], each[paired])[1][:_MOST_DOTS] for each in speeds)
    axes.plot(*daily, "o", c=BLUE, ms=2.5, mew=0)
    axes.set(xlim=(0, None), ylim=(0, None))
    caption = "Pale dots are some hours, and dark ones daily means."
    return _figure("Correlation", caption, as_svg(drawing, "Measured against reference speeds"))


def _years(sensor: LongSensor) -> np.ndarray:
    return sensor.readings.times.astype("datetime64[s]").astype("datetime64[Y]").astype(int) + 1970


def _yearly_chart(sensor: LongSensor) -> Markup:
    years, means, hours = means_by(_years(sensor), sensor.readings.speeds)
    drawing = new_figure(*_SIZE)
    axes = plain_axes(drawing, _BOX, "Year", "Mean speed (m/s)")
    axes.bar(years, means, color=[PALE if each >= _WHOLE_YEAR_HOURS else GRID for each in hours])
    axes.axhline(sensor.speed, c=BLUE, label="Long-term")
    axes.axhline(sensor.measured_speed, c=ORANGE, ls="--", label="Measured")
    axes.plot(*means_by(_years(sensor), sensor.reference_speeds)[:2], ".", c=INK, label="Reference")
    axes.set_ylim(0, 1.15 * axes.get_ylim()[1])
    axes.set_xlim(years[0] - 0.7, years[-1] + 0.7)
    axes.xaxis.set_major_locator(MaxNLocator(_MOST_LABELS + 1, integer=True, min_n_ticks=1))
    axes.ticklabel_format(useOffset=False)
    axes.legend(loc="upper center", ncol=3, frameon=False, fontsize=TEXT_SIZE, columnspacing=1)
    caption = "Bars are the long record. A grey one is only part of a year."
    return _figure("Yearly means", caption, as_svg(drawing, "The mean speed of each year"))


def _yearly_table(sensor: LongSensor) -> Markup:
    years = _years(sensor)
    given = dict(zip(*means_by(years, sensor.reference_speeds)[:2]))
    return table(
        ["Year", "Hours", "Measured hours", "Long record (m/s)", "Reference (m/s)"],
        (
            [
                year,
                f"{hours:,}",
                f"{sensor.is_measured[years == year].sum():,}",
                f"{mean:.2f}",
                number_text(given.get(year, np.nan), ".2f"),
            ]
            for year, mean, hours in zip(*means_by(years, sensor.readings.speeds))
        ),
    )


def _held_out_chart(sensor: LongSensor) -> Markup:
    starts, measured, predicted, _ = sensor.held_out
    misses, places = 100 * (predicted / np.maximum(measured, 0.1) - 1), np.arange(len(starts))
    drawing = new_figure(*_SIZE)
    axes = plain_axes(drawing, _BOX, "Held out from", "Predicted less measured (%)")
    axes.bar(places, misses, color=BLUE)
    axes.axhline(0, c=INK, lw=0.8)
    labelled = places[:: -(-len(places) // _MOST_LABELS)]
    is_monthly = np.diff(starts).min(initial=10**9) >= 27 * DAY_HOURS * HOUR_S or len(starts) > 3
    axes.set_xticks(labelled)
    axes.set_xticklabels([time_text(each)[: 7 if is_monthly else 10] for each in starts[labelled]])
    top = 1.15 * max(abs(misses).max(), 2)
    axes.set_ylim(-top, top)
    rms = np.sqrt((misses**2).mean())
    caption = f"Predicted from the others, they err by {rms:.1f} % RMS."
    return _figure("Months held out", caption, as_svg(drawing, "The error of each month held out"))
