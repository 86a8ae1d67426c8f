"""The report of a validation: the model's errors beside those of plain interpolation."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ...analysis.validation.scores import Errors, Validation
from .charts import BLUE, GRID, ORANGE, as_svg, new_figure, plain_axes
from .markup import Markup, cautions, number_text, table, tag

_MOST_DOTS = 1500
_MOST_NAMES = 15
_HEAD = [
    f"{quantity} {kind} ({unit})"
    for quantity, unit in (("Speed", "m/s"), ("Direction", "°"), ("Power", "W/m²"))
    for kind in ("bias", "RMS")
]
_FORMS = ("+.2f", ".2f", "+.0f", ".0f", "+,.0f", ",.0f")
_METHOD = (
    "Errors are modelled less measured, for the horizontal wind at each sensor's own height. A "
    "positive direction error is clockwise. Calms have no direction error.",
    "Plain interpolation weights the other stations' wind vectors by inverse square distance. It "
    "allows for their heights, and knows nothing of the terrain.",
    "The errors hold for places and heights like those of the stations. Low masts say little about "
    "hub height, and valley stations little about ridges.",
)


def validation_page(validation: Validation, notes: Sequence[str]) -> Iterator[Markup]:
    """Yield the report's HTML blocks. `notes` are the run's warnings."""
    whole, scores, labels = validation.score(), validation.scores(), validation.labels
    yield tag("p", validation.verdict(), class_="verdict")
    yield cautions(notes)
    yield tag("p", f"{whole.compared:,} comparisons: {validation.method}.")
    rows = (["WindMass", *_cells(whole.model)], ["Plain interpolation", *_cells(whole.plain)])
    yield table(["", *_HEAD], rows)
    both = np.isfinite(validation.modelled)
    speeds = [abs(w[both]) for w in (validation.measured, validation.modelled, validation.plain)]
    figures = [_scatter("Speed", speeds, labels if len(both) == 1 else ())]
    if len(both) > 1:
        means = [
            [s.speed, s.speed + s.model.speed_bias, s.speed + s.plain.speed_bias] for s in scores
        ]
        figures.append(_scatter("Each station's mean speed", list(np.transpose(means)), labels))
    yield tag("div", *figures, class_="whole")
    yield tag("h2", "Each station")
    head = ["Station", "Steps", "Measured (m/s)", *_HEAD, "Plain: speed bias", "Plain: speed RMS"]
    yield table(
        head,
        (
            [label, f"{s.compared:,}", f"{s.speed:.2f}", *_cells(s.model), *_cells(s.plain)[:2]]
            for label, s in zip(labels, scores)
        ),
    )
    yield tag("h2", "Method")
    yield tag("ul", *(tag("li", text) for text in _METHOD))


def _cells(errors: Errors) -> list[str]:
    return [number_text(value, form) for value, form in zip(errors, _FORMS)]


def _scatter(title: str, speeds: Sequence[np.ndarray], names: Sequence[str]) -> Markup:
    count = len(speeds[0])
    shown = np.sort(np.random.default_rng(0).permutation(count)[:_MOST_DOTS])
    measured, *estimates = (each[shown] for each in speeds)
    top = 1.08 * max(measured.max(), *(each.max() for each in estimates), 1)
    drawing = new_figure(6.4, 3.1)
    for left, label, colour, values in zip(
        (0.08, 0.57), ("WindMass", "Plain interpolation"), (BLUE, ORANGE), estimates
    ):
        axes = plain_axes(drawing, (left, 0.14, 0.4, 0.825), "Measured (m/s)", f"{label} (m/s)")
        axes.plot([0, top], [0, top], c=GRID)
        many = count > 200
        axes.plot(
            measured, values, "o", c=colour, ms=2.5 if many else 4, mew=0, alpha=0.35 if many else 1
        )
        for name, x, y in zip(names if len(names) <= _MOST_NAMES else (), measured, values):
            axes.text(x + 0.015 * top, y, name[:24].replace("$", r"\$"), size=6, va="center")
        axes.set(xlim=(0, top), ylim=(0, top))
    sample = f"A random {len(shown):,} of the {count:,} comparisons." * (len(shown) < count)
    caption = tag("figcaption", tag("b", title), sample)
    return tag("figure", caption, as_svg(drawing, f"{title}, modelled against measured"))
