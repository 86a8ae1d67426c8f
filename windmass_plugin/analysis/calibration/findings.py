"""A calibration's result in words."""

from __future__ import annotations

from collections.abc import Iterator

from .calibrate import Calibration

_AT_A_LIMIT = 0.01


def summary(calibration: Calibration) -> str:
    """A sentence or two with the best values, and the error before and after."""
    values = ", ".join(f"{e.unknown.symbol} = {e.value:.3g}" for e in calibration.fit.estimates)
    values += ", and α empty" * calibration.fit.settings.has_effects
    if not calibration.is_adopted:
        return (
            f"Your settings have a mean relative error of {calibration.before:.1%}. The best that "
            f"was found ({values}: {calibration.fit.error:.1%}) is not clearly better, so they are "
            "kept."
        )
    return (
        f"The mean relative error falls from {calibration.before:.1%} to {calibration.after:.1%}, "
        f"with {values}."
    )


def caveats(calibration: Calibration) -> Iterator[str]:
    """Yield a warning for each reason to doubt the calibration."""
    for unknown, why in calibration.idle.items():
        yield f"The data cannot determine {unknown.symbol}: it {why}. It is left as it was."
    for estimate in calibration.fit.estimates:
        unknown, (low, high) = estimate.unknown, estimate.plausible
        if not estimate.is_determined:
            yield (
                f"The data cannot determine {unknown.symbol}: values from {low:.3g} to {high:.3g} "
                "fit about as well."
            )
        elif not _AT_A_LIMIT < unknown.share(estimate.value) < 1 - _AT_A_LIMIT:
            yield f"{unknown.symbol} ended at a limit of its range, {estimate.value:.3g}."
    if 2 * calibration.references <= len(calibration.fit.estimates) + 1:
        yield "There are too few references for so many parameters: the fit may be chance."
    if calibration.start.has_effects and not calibration.settings.has_effects:
        yield "A given α switches the terrain effects off, so the lee gets no shelter."
