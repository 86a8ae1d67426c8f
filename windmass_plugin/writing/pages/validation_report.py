"""The report of a validation: the errors of the stations' means, and then of single steps."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ...analysis.validation.means import ENOUGH_SHARE, ENOUGH_STEPS, Mean, MeanErrors, StationMeans
from ...analysis.validation.scores import Errors, Validation
from ...reading.records.screening import CALM_BELOW_MS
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
_FEW_STEPS = (
    f"† Very few steps: under {ENOUGH_STEPS}, and under {100 * ENOUGH_SHARE:g} % of the fullest "
    "station's. It is left out of the RMS and the bias."
)
_CALM = (
    f"‡ Under {CALM_BELOW_MS:g} m/s was measured, so an error in % would mean nothing. It is left "
    "out of the RMS and the bias."
)
_OF_MEANS = (
    "A station's means are over the steps in which it was compared, so they are not long-term "
    "means. Each sensor weighs the same in the RMS and the bias of the means."
)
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
    yield tag("p", validation.mean_verdict(), class_="verdict")
    yield _scope(validation)
    yield cautions(notes)
    yield from _means(validation)
    yield from _steps(validation)
    yield tag("h2", "Method")
    method = _METHOD if validation.is_moment else (_OF_MEANS, *_METHOD)
    yield tag("ul", *(tag("li", text) for text in method))


def _scope(validation: Validation) -> Markup:
    period, when = validation.period(), "one moment, whose time is not given"
    if period:
        first, last = (str(time.astype("datetime64[m]")).replace("T", " ") for time in period)
        when = f"one moment, {first} UTC" if validation.is_moment else f"{first} to {last} UTC"
    facts = {
        "Period": when,
        "DEM": validation.dem,
        "Cell size": f"{round(validation.cell_size, 1):,g} m",
        "Method": validation.method,
    }
    return tag("p", *(tag("span", tag("b", f"{k}: "), f"{text}. ") for k, text in facts.items()))


def _means(validation: Validation) -> Iterator[Markup]:
    means, score = validation.means(), validation.mean_score()
    speed, power = (
        ("Speed", "Power density") if validation.is_moment else ("Mean speed", "Mean power density")
    )
    yield tag(
        "h2", "The stations in this moment" if validation.is_moment else "The stations' means"
    )
    head = ["Station", "Steps"]
    for name, unit in ((speed, "m/s"), (power, "W/m²")):
        head += [
            f"{name}: measured ({unit})",
            f"Modelled ({unit})",
            "Error (%)",
            "Plain: error (%)",
        ]
    labels = [label + _marks(each) for label, each in zip(validation.labels, means)]
    rows = [
        [
            label,
            f"{m.steps:,}",
            *_mean_cells(m.speed, ".2f", "+.1f"),
            *_mean_cells(m.power, ",.0f", "+,.0f"),
        ]
        for label, m in zip(labels, means)
    ]
    yield table(head, [*_summary_rows(score.counted, score.model, score.plain), *rows])
    if any(each.few_steps for each in means):
        yield tag("p", _FEW_STEPS)
    if any(each.calm for each in means):
        yield tag("p", _CALM)
    left_out = np.array([not each.counted for each in means])
    figures = (
        _scatter(
            title,
            unit,
            list(np.transpose([(m.measured, m.modelled, m.plain) for m in values])),
            labels,
            left_out,
        )
        for title, unit, values in (
            (speed, "m/s", [each.speed for each in means]),
            (power, "W/m²", [each.power for each in means]),
        )
    )
    yield tag("div", *figures, class_="whole")


def _marks(means: StationMeans) -> str:
    return " †" * means.few_steps + " ‡" * means.calm


def _mean_cells(mean: Mean, form: str, error_form: str) -> list[str]:
    return [
        *(number_text(value, form) for value in (mean.measured, mean.modelled)),
        *(number_text(value, error_form) for value in (mean.error, mean.plain_error)),
    ]


def _summary_rows(counted: int, model: MeanErrors, plain: MeanErrors) -> Iterator[list[Markup]]:
    for name, kind, sign in (("RMS", "rms", ""), ("Bias", "bias", "+")):
        cells = [f"{name} over {counted} station{'s' * (counted != 1)}", ""]
        for quantity, form in (("speed", ".1f"), ("power", ",.0f")):
            values = (getattr(errors, f"{quantity}_{kind}") for errors in (model, plain))
            cells += ["", "", *(number_text(value, sign + form) for value in values)]
        yield [tag("b", cell) for cell in cells]


def _steps(validation: Validation) -> Iterator[Markup]:
    whole, scores, labels = validation.score(), validation.scores(), validation.labels
    yield tag("h2", "Errors in m/s, degrees and W/m²" if validation.is_moment else "Single steps")
    yield tag("p", f"{validation.verdict()} All {whole.compared:,} comparisons count here.")
    rows = (["WindMass", *_cells(whole.model)], ["Plain interpolation", *_cells(whole.plain)])
    yield table(["", *_HEAD], rows)
    if not validation.is_moment:
        both = np.isfinite(validation.modelled)
        winds = validation.measured, validation.modelled, validation.plain
        figure = _scatter("Speed in single steps", "m/s", [abs(w[both]) for w in winds])
        yield tag("div", figure, class_="whole")
    head = ["Station", "Steps", "Measured (m/s)", *_HEAD, "Plain: speed bias", "Plain: speed RMS"]
    yield table(
        head,
        (
            [label, f"{s.compared:,}", f"{s.speed:.2f}", *_cells(s.model), *_cells(s.plain)[:2]]
            for label, s in zip(labels, scores)
        ),
    )


def _cells(errors: Errors) -> list[str]:
    return [number_text(value, form) for value, form in zip(errors, _FORMS)]


def _scatter(
    title: str,
    unit: str,
    winds: Sequence[np.ndarray],
    names: Sequence[str] = (),
    left_out: np.ndarray | bool = False,
) -> Markup:
    """Plot the modelled and the plain values against the measured; `left_out` ones as rings."""
    count = len(winds[0])
    shown = np.sort(np.random.default_rng(0).permutation(count)[:_MOST_DOTS])
    measured, *estimates = (each[shown] for each in winds)
    rings = np.broadcast_to(left_out, count)[shown]
    top = 1.08 * max(measured.max(), *(each.max() for each in estimates), 1)
    drawing = new_figure(6.4, 3.1)
    for left, label, colour, values in zip(
        (0.09, 0.59), ("WindMass", "Plain interpolation"), (BLUE, ORANGE), estimates
    ):
        axes = plain_axes(
            drawing, (left, 0.14, 0.39, 0.825), f"Measured ({unit})", f"{label} ({unit})"
        )
        axes.plot([0, top], [0, top], c=GRID)
        many = count > 200
        axes.plot(
            measured[~rings],
            values[~rings],
            "o",
            c=colour,
            ms=2.5 if many else 4,
            mew=0,
            alpha=0.35 if many else 1,
        )
        axes.plot(measured[rings], values[rings], "o", c=colour, ms=4, mew=0.7, mfc="none")
        for name, x, y in zip(names if len(names) <= _MOST_NAMES else (), measured, values):
            axes.text(x + 0.015 * top, y, name[:24].replace("$", r"\$"), size=6, va="center")
        axes.set(xlim=(0, top), ylim=(0, top))
    sample = f"A random {len(shown):,} of the {count:,} comparisons." * (len(shown) < count)
    caption = tag(
        "figcaption",
        tag("b", title),
        sample,
        "Rings are left out of the RMS and the bias." * bool(rings.any()),
    )
    return tag("figure", caption, as_svg(drawing, f"{title}, modelled against measured"))
