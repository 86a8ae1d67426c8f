"""A report's sections on the uncertainty and on the wind climate."""

from __future__ import annotations

from collections.abc import Iterator

from ...analysis.report.summary import ResourceSummary
from ...analysis.uncertainty.error_budget import PARTS
from ...core import quantities
from ...core.choices import Profile, choice_label
from ...reading.resource_notes import AreaClimate, ResourceNotes
from . import charts
from .blocks import Block, Map, Style, Text
from .wording import compass_name, heights_text, range_text, share_text, source_text

_LEAST_PART = 0.0005


def uncertainty_section(summary: ResourceSummary) -> Iterator[Block]:
    """Yield the uncertainty's map and its parts, if the resource has them."""
    if summary.uncertainty is None:
        return
    errors, at = summary.uncertainty[summary.assessed], f"at {summary.height:g} m"
    yield Text("Uncertainty", Style.HEADING)
    yield Text(
        f"The long-term mean speed {at} is uncertain by {range_text(errors)}. "
        "That is one standard deviation: the truth lies within it about two times in three. "
        "As a share, the uncertainty of the power density is three times that of the speed."
    )
    yield Map(quantities.UNCERTAINTY, f"Uncertainty {at}", 120)
    yield Text(f"One standard deviation of the long-term mean speed {at}.", Style.CAPTION)
    sizes = summary.notes.uncertainty_parts
    parts = [name for name in sizes if name in PARTS and sizes[name] >= _LEAST_PART]
    if parts:
        cause, remedy = PARTS[parts[0]]
        largest = share_text(sizes[parts[0]])
        yield Text(f"The largest part, {largest} of the speed, is from {cause}. {remedy}")
        names = {name: PARTS[name][0].removeprefix("the ").capitalize() for name in parts}
        yield charts.uncertainty_parts({names[name]: sizes[name] for name in parts})
        top = summary.notes.items["levels"].rpartition(",")[2]
        yield Text(
            f"The parts at {top} m, on the windiest fifth of the whole map with any rim. They are "
            "independent, so their squares add up.",
            Style.CAPTION,
        )


def climate_section(summary: ResourceSummary) -> Iterator[Block]:
    """Yield the roses, the distributions and the cycles, or say why some are missing."""
    climate, notes, at = summary.climate, summary.notes, f"at {summary.level:g} m"
    yield Text("Wind climate", Style.HEADING)
    if summary.level != summary.height:
        yield Text(
            f"The charts are for {summary.level:g} m, the resource's level nearest to "
            f"{summary.height:g} m."
        )
    if climate:
        times = climate.rose.sum(axis=1)
        side, share = compass_name(int(times.argmax())), share_text(times.max())
        usual = f" It is most often from the {side} ({share} of the time)." if times.any() else ""
        yield charts.roses(climate)
        yield Text(
            f"Where the modelled wind {at} comes from, against true north.{usual} The roses "
            "stand for the whole map; a hill or a valley turns the wind near it.",
            Style.CAPTION,
        )
    yield charts.distributions(summary)
    yield Text(
        f"The modelled speeds {at}, pooled over the cells. The curves are Weibull fits with "
        "scale A and shape k, which keep the mean speed and the mean power.",
        Style.CAPTION,
    )
    if climate and len(climate.months):
        yield charts.cycles(climate, summary.level_speed)
        yield Text(" ".join(_of_cycles(climate, notes)), Style.CAPTION)
    elif not climate:
        yield Text("This resource file holds no roses, and no monthly or daily cycle.")
    elif "forecast" in notes.items:
        yield Text("A forecast is too short to show a monthly or a daily cycle.")
    else:
        yield Text("A wind climate holds no times, so there is no monthly or daily cycle.")


def _of_cycles(climate: AreaClimate, notes: ResourceNotes) -> Iterator[str]:
    yield f"The area's mean speed at {climate.height:g} m, modelled from {source_text(notes)}."
    yield "The dashed line is the mean of the whole period."
    if (climate.months[:, 2] < charts.THIN_COVERAGE).any():
        yield "A pale month has winds for less than half of its time."
    if not len(climate.hours):
        yield "The winds have too few days, or too few times of day, to show a daily cycle."
    elif "gridded" in notes.items or any(each.is_extended for each in notes.sensors):
        yield "The cycles come largely from a model or a reference, and were not measured here."
    elif notes.sensors and max(each.height for each in notes.sensors) < climate.height:
        is_hourly = notes.items.get("profile") == choice_label(Profile.BY_THE_HOUR)
        yield f"The wind was measured at {heights_text(notes)}, " + (
            "so the daily cycle this high rests on the model's estimate of each hour's stability."
            if is_hourly
            else "and the daily cycle is that of the sensors. Higher up it is often the reverse."
        )
