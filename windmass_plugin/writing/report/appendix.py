"""The end of a report: its inputs, method, credits and warnings."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence

from ...analysis.report.summary import ResourceSummary
from ...core.geometry.crs import spatial_reference
from ...core.quantities import VERSION
from ...reading.resource_notes import ResourceNotes
from ..pages.markup import number_text
from .blocks import Block, Style, Table, Text
from .wording import counted, period_text, share_text, source_text

_MOST_SENSORS = 30
_SETTINGS = {
    "profile": "Profile",
    "solver": "solver",
    "terrain_effects": "terrain effects",
    "match_stations": "matching of the stations",
    "weight_months": "weighting of the months",
}
_SWITCHES = {"true": "on", "false": "off"}


def inputs_section(summary: ResourceSummary, file_name: str) -> Iterator[Block]:
    """Yield the table of what the resource was made from, and that of its sensors."""
    notes, items = summary.notes, summary.notes.items
    source, (rows, columns) = source_text(notes), summary.speed.shape
    facts = {
        "Resource file": f"{file_name}, made by WindMass {items.get('version', '')}",
        "Wind": source[0].upper() + source[1:],
        "Period": _period(notes),
        "Months covered": _months(items.get("coverage", "")),
        "Terrain": items.get("dem"),
        "Surface": _surface(items),
        "Coordinate system": spatial_reference(summary.crs).GetName(),
        "Grid": f"{columns:,} × {rows:,} cells"
        + (f" of {round(float(items['resolution']), 1):,g} m" if "resolution" in items else ""),
        "Levels": f"{items['levels'].replace(',', ', ')} m above ground",
        "Model": "; ".join(
            f"{label}: {_SWITCHES.get(items[key], items[key])}"
            for key, label in _SETTINGS.items()
            if key in items
        ),
    }
    yield Text("Inputs", Style.HEADING)
    yield Table((), [[name, text] for name, text in facts.items() if text], (36, 138), 2)
    if notes.sensors:
        yield from _sensors(summary)


def _period(notes: ResourceNotes) -> str:
    if "steps" not in notes.items:
        return period_text(notes)
    steps = counted(int(notes.items["steps"]), "step")
    return f"{period_text(notes)} (UTC), in {steps} of {notes.items['time_step']} minutes"


def _months(coverage: str) -> str:
    if coverage.count("100%") == 12:
        return "All twelve in full"
    return re.sub(r" [\d–]+ (\d+)%", r" \1 %", coverage)


def _surface(items: dict[str, str]) -> str:
    if "land_cover" in items:
        return f"Roughness from the land cover {items['land_cover']}"
    if "roughness_raster" in items:
        return f"Roughness from {items['roughness_raster']}"
    return f"A roughness length of {items['roughness']} m" if "roughness" in items else ""


def _sensors(summary: ResourceSummary) -> Iterator[Block]:
    sensors, is_dated = summary.notes.sensors, "period" in summary.notes.items
    place = ".4f" if spatial_reference(summary.crs).IsGeographic() else ".0f"
    rows = [
        [
            str(each.name),
            *map(
                number_text, (each.x, each.y, each.height, each.speed), (place, place, "g", ".1f")
            ),
            share_text(each.coverage) if not each.is_extended else "–",
        ]
        for each in sensors[:_MOST_SENSORS]
    ]
    head = "Station", "x", "y", "Height (m)", "Mean speed (m/s)", "Coverage"
    # Format 1 has no means, and a wind climate no coverage.
    kept = 4 if math.isnan(sensors[0].speed) else 5 + is_dated
    yield Table(head[:kept], [row[:kept] for row in rows], (46, 24, 24, 24, 36, 22)[:kept])
    caption = "The sensors that the map rests on."
    if kept == len(head):
        caption += " Coverage is each one's share of the time steps."
    if any(each.is_extended for each in sensors):
        caption += " A mean without a coverage was carried over to the whole period, not measured."
    if len(sensors) > _MOST_SENSORS:
        caption += f" The table shows the first {_MOST_SENSORS} of {len(sensors):,}."
    yield Text(caption, Style.CAPTION)


def method_section(summary: ResourceSummary) -> Iterator[Block]:
    """Yield the method, as far as it applies to this resource."""
    items = summary.notes.items
    steps = "each of many winds drawn from the climate" if "climate" in items else "each time step"
    effects = " Rules for the speed-up on crests and the shelter behind them are added." * (
        items.get("terrain_effects") == "true"
    )
    between = (
        f" The values at {summary.height:g} m are interpolated between the levels round it, "
        "in log height."
    ) * (summary.height != summary.level)
    yield Text("Method", Style.HEADING)
    yield Text(
        f"WindMass is a mass-consistent wind model. For {steps}, it spreads the given wind over "
        "the terrain and upward, and then changes it as little as possible so that the flow "
        f"conserves mass and follows the ground.{effects} It does not model turbulence, gusts, "
        "turbines' wakes, or winds that the slopes' own heating and cooling drive."
    )
    yield Text(
        "The power density is half the air's density times the mean cube of the speed, from each "
        "cell's distribution of speeds. The classes are those of the Battelle atlas, with their "
        f"limits scaled to the height.{between} The report serves to compare and screen sites. It "
        "does not replace measurements at hub height."
    )


def closing_sections(credits: Sequence[str], warnings: Sequence[str]) -> Iterator[Block]:
    """Yield the credits and the warnings."""
    yield Text("Credits", Style.HEADING)
    for credit in (*credits, f"This report was made with WindMass {VERSION} and QGIS."):
        yield Text(credit, Style.ITEM)
    yield Text("Warnings", Style.HEADING)
    for warning in warnings:
        yield Text(warning, Style.ITEM)
    if not warnings:
        yield Text("The resource file records no warnings.")
