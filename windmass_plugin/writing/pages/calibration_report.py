"""The report of a calibration: the fitted values, and how well each is determined."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ...analysis.calibration.calibrate import Calibration
from ...analysis.calibration.findings import summary
from ...analysis.calibration.fit import SCAN, Estimate
from .charts import BLUE, GRID, ORANGE, as_svg, new_figure, plain_axes
from .markup import Markup, cautions, table, tag

_METHOD = (
    "The error is the mean, over the references, of the length of the wind vector's error divided "
    "by the measured speed (at least 1 m/s).",
    "Each curve is the least error with that parameter held and the others free, interpolated from "
    "the model's runs. Values under the grey line fit about as well as the best, the orange dot.",
    "The references were used for the fit, so the error after it flatters the model. Check the "
    "result on other stations or other days.",
)


def calibration_page(
    calibration: Calibration, method: str, notes: Sequence[str]
) -> Iterator[Markup]:
    """Yield the report's HTML blocks. `method` describes the holdout, and `notes` are warnings."""
    yield tag("p", summary(calibration), class_="verdict")
    yield cautions(notes)
    yield tag("p", f"{calibration.runs} runs of the model: {method}.")
    rows = (
        [
            estimate.unknown.symbol,
            "picked" if start is None else f"{start:.3g}",
            f"{estimate.value:.3g}",
            "{:.3g} to {:.3g}".format(*estimate.plausible),
            "yes" if estimate.is_determined else "no",
        ]
        for estimate in calibration.fit.estimates
        for start in [getattr(calibration.start, estimate.unknown.setting)]
    )
    yield table(["Parameter", "Before", "Best found", "Fits about as well", "Determined"], rows)
    curves = (_curve(estimate, calibration) for estimate in calibration.fit.estimates)
    yield tag("div", *curves, class_="figures")
    yield tag("h2", "Method")
    yield tag("ul", *(tag("li", text) for text in _METHOD))


def _curve(estimate: Estimate, calibration: Calibration) -> Markup:
    unknown, drawing = estimate.unknown, new_figure(4, 2.4)
    axes = plain_axes(drawing, (0.15, 0.2, 0.8, 0.76), unknown.symbol, "Least error (%)")
    level = 100 * (calibration.fit.error + calibration.fit.margin)
    axes.axhline(level, c=GRID)
    axes.plot([unknown.value(share) for share in SCAN], 100 * estimate.least_errors, c=BLUE)
    axes.plot(estimate.value, 100 * calibration.fit.error, "o", c=ORANGE)
    if unknown.is_logarithmic:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter("{x:g}")
    axes.set_ylim(0, 1.1 * max(100 * estimate.least_errors.max(), level))
    return tag("figure", as_svg(drawing, f"The least error against {unknown.symbol}"))
