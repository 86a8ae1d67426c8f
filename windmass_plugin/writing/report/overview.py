"""The start of a report: its summary, and the maps of class and speed with the classes' areas."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ...analysis.report.summary import ResourceSummary
from ...core import quantities
from ...core.wind_classes import CLASS_COLOURS, class_labels
from .blocks import Block, KeyFigures, Map, Style, Table, Text
from .wording import (
    area_text,
    compass_name,
    counted,
    period_text,
    range_text,
    share_text,
    source_text,
)

_SUITABLE = quantities.USUAL_CHANCE_CLASS


def summary_section(
    summary: ResourceSummary, proposals: Sequence[str], warning_count: int
) -> Iterator[Block]:
    """Yield the key figures, the findings in words, and the cautions that no reader may miss."""
    areas, notes, windiest = summary.class_km2(), summary.notes, summary.windiest
    suitable, best = areas[_SUITABLE - 1 :].sum(), summary.mean(summary.speed, windiest)
    figures = [
        (f"{summary.mean(summary.speed):.1f} m/s", f"Mean speed at {summary.height:g} m"),
        (f"{best:.1f} m/s", "On the windiest fifth"),
        (f"{area_text(suitable)} km²", f"In class {_SUITABLE} or higher"),
    ]
    period = period_text(notes)
    outside = " outside the map's uncertain rim" if (summary.rim & ~summary.assessed).any() else ""
    sentences = [
        f"The wind at {summary.height:g} m above ground was modelled from {source_text(notes)}"
        + (f", for {period}." if period else "."),
        f"Over {area_text(areas.sum())} km²{outside}, the mean speed is "
        f"{range_text(summary.speed[summary.assessed])}, and the "
        f"power density averages {summary.mean(summary.power):,.0f} W/m².",
        f"Class {_SUITABLE} and above, which are usually thought suitable for wind power, cover "
        + (
            f"{share_text(suitable / areas.sum())} of that area."
            if suitable
            else "none of that area."
        ),
    ]
    if summary.climate and summary.climate.energy.any():
        strongest = compass_name(int(summary.climate.energy.argmax()))
        sentences.append(f"The direction that brings the most energy is {strongest}.")
    if summary.uncertainty is not None:
        error = summary.mean(summary.uncertainty, windiest)
        figures.insert(2, (f"± {error:.1f} m/s", "Uncertainty of that fifth"))
        sentences.append(
            f"On the windiest fifth, the long-term mean speed is uncertain by "
            f"{share_text(error / max(best, 1e-9))} (one standard deviation)."
        )
    yield KeyFigures(figures)
    yield Text("Summary", Style.HEADING)
    yield Text(" ".join(sentences))
    if proposals:
        yield Text(" ".join(proposals))
    cautions = list(_cautions(summary, warning_count))
    if cautions:
        yield Text(" ".join(cautions), Style.CAUTION)


def _cautions(summary: ResourceSummary, warning_count: int) -> Iterator[str]:
    items = summary.notes.items
    months = items.get("coverage", "").count("%")
    if "forecast" in items:
        yield "These are the means of a forecast, and no site assessment."
    elif 0 < months < 12:
        yield (
            f"The winds cover only {months} of the 12 months, so the figures are not annual means, "
            "and the classes are no site assessment."
        )
    if (summary.rim & summary.assessed).any():
        yield "Nearly all of the map lies in its uncertain rim, so the figures count the rim too."
    if summary.uncertainty is None:
        yield (
            "The resource was made by an earlier WindMass. It holds no uncertainty, roses, or "
            "monthly and daily cycles, and marks no rim. Map it again to get them."
        )
    if warning_count:
        yield f"Read the {counted(warning_count, 'warning')} at the end before you use the figures."


def maps_section(summary: ResourceSummary) -> Iterator[Block]:
    """Yield the class map, the area in each class, and the speed map."""
    at, areas = f"at {summary.height:g} m", summary.class_km2()
    left_out = summary.class_km2(summary.rim & ~summary.assessed)
    rim = " In the hatched rim, hills beyond the terrain model may change the wind." * bool(
        summary.rim.any()
    )
    yield Text("Wind class", Style.HEADING)
    yield Map(quantities.CLASS, f"Wind class {at}", 120)
    yield Text(f"The class of the mean power density {at} above ground.{rim}", Style.CAPTION)

    yield Text("Area in each class", Style.HEADING)
    head = ["", "Class", f"Power density {at}", "Area (km²)", "Share", "This class or higher"]
    head.append("Rim (km²)")
    shares, labels = areas / areas.sum(), class_labels(summary.height)
    rows = [
        [
            "",
            *label.split(": "),
            area_text(area),
            share_text(share),
            share_text(higher),
            area_text(aside),
        ]
        for label, area, share, higher, aside in zip(
            labels, areas, shares, np.cumsum(shares[::-1])[::-1], left_out
        )
    ]
    rows.append(["", "All", "", area_text(areas.sum()), "100 %", "", area_text(left_out.sum())])
    kept = len(head) - (not left_out.any())
    widths = (5, 17, 44, 23, 24, 39, 22)[:kept]
    yield Table(head[:kept], [row[:kept] for row in rows], widths, 3, True, CLASS_COLOURS)
    if left_out.any():
        yield Text(
            "The rim is listed apart. The areas, the shares and the summary leave it out.",
            Style.CAPTION,
        )

    best = summary.mean(summary.power, summary.windiest)
    yield Text("Mean wind speed", Style.HEADING)
    yield Map(quantities.SPEED, f"Mean speed {at}", 130)
    yield Text(
        f"The mean speed {at} above ground, over the shaded terrain. The windiest fifth, which is "
        f"the ground with the most power, averages {best:,.0f} W/m².",
        Style.CAPTION,
    )
