"""A report's sections on the candidate sites and on the turbines' energy."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from ...analysis.report.proposals import ListedSite, ListedTurbine
from ...core.quantities import GROSS_ENERGY_CAUTION
from ..pages.markup import number_text
from .blocks import Block, KeyFigures, Style, Table, Text
from .wording import area_text, counted, share_text

_MOST_SITES, _MOST_TURBINES = 30, 100
_ENERGIES = ("gross", "p50", "p75", "p90")


def in_summary(
    sites: Sequence[ListedSite] | None, turbines: Sequence[ListedTurbine]
) -> Iterator[str]:
    """Yield the summary's sentences on the sites and the turbines."""
    if sites:
        best = f", of which the best has {sites[0].speed:.1f} m/s" * math.isfinite(sites[0].speed)
        yield f"The report lists {counted(len(sites), 'candidate site')}{best}."
    elif sites is not None:
        yield "No candidate site was found."
    working = _working(turbines)
    _, p50, _, p90 = _totals(turbines)
    if math.isfinite(p50):
        low = f", and {p90:,.0f} MWh at P90" * math.isfinite(p90)
        losses = "after losses" if _losses(turbines) else "before any losses"
        yield (
            f"The energy of {counted(len(working), 'turbine')}, {losses}, is "
            f"{p50:,.0f} MWh a year at P50{low}."
        )


def sites_section(sites: Sequence[ListedSite] | None, rules: str) -> Iterator[Block]:
    """Yield the sites' rules and table. None means that no sites were asked for."""
    if sites is None:
        return
    yield Text("Candidate sites", Style.HEADING)
    if not sites:
        yield Text(rules or "The layer of candidate sites is empty: no area met its conditions.")
        return
    if rules:
        yield Text(rules)
    head = (
        "Rank",
        "Area (km²)",
        "Mean speed (m/s)",
        "Uncertainty (m/s)",
        "Power density (W/m²)",
        "Class",
    )
    rows = [
        [
            f"Site {site.rank:g}",
            area_text(site.km2) if math.isfinite(site.km2) else "–",
            *map(
                number_text,
                (site.speed, site.uncertainty, site.power, site.wind_class),
                (".1f", ".1f", ",.0f", ".0f"),
            ),
        ]
        for site in sites[:_MOST_SITES]
    ]
    yield Table(head, rows, (16, 24, 36, 36, 44, 16))
    yield Text(
        "The sites are outlined on the maps. Their figures are those of their layer, at the "
        f"height for which they were found.{_cut(len(sites), _MOST_SITES)}",
        Style.CAPTION,
    )


def energy_section(turbines: Sequence[ListedTurbine]) -> Iterator[Block]:
    """Yield the farm's totals and the table of its turbines, if there are any."""
    if not turbines:
        return
    totals, losses = _totals(turbines), _losses(turbines)
    yield Text("Energy yield", Style.HEADING)
    names = "Gross", "P50", "P75", "P90"
    yield KeyFigures(
        [(number_text(total, ",.0f"), f"{name}, MWh a year") for name, total in zip(names, totals)]
    )
    net = (
        f"P50, P75 and P90 are net of {losses:g} % losses, which must cover the wakes too."
        if losses
        else "No losses were taken off P50, P75 and P90 either, so a real farm gives less."
    )
    lacks = " P75 and P90 are missing, because the turbines' layer has none." * (
        math.isnan(totals[-1]) and math.isfinite(totals[0])
    )
    yield Text(
        f"{GROSS_ENERGY_CAUTION} {net} The long-term mean exceeds them with a chance of 50, 75 and "
        f"90 %. They count only the uncertainty of the mean wind speed.{lacks}"
    )
    head = "Turbine", "Hub (m)", "Speed (m/s)", "Capacity factor", *names
    rows = [
        [
            each.name,
            number_text(each.height, "g"),
            number_text(each.speed, ".1f"),
            share_text(each.capacity_factor),
            *(number_text(getattr(each, name), ",.0f") for name in _ENERGIES),
        ]
        for each in turbines[:_MOST_TURBINES]
    ]
    rows.append(["All", "", "", "", *(number_text(total, ",.0f") for total in totals)])
    yield Table(head, rows, (30, 17, 24, 29, 19, 19, 19, 19), has_total=True)
    yield Text(
        "Energies are in MWh a year, and the capacity factor is gross. The turbines err together, "
        f"so their P75 and P90 add up.{_cut(len(turbines), _MOST_TURBINES)}",
        Style.CAPTION,
    )


def _working(turbines: Sequence[ListedTurbine]) -> list[ListedTurbine]:
    return [each for each in turbines if math.isfinite(each.gross)]


def _totals(turbines: Sequence[ListedTurbine]) -> list[float]:
    working = _working(turbines)
    return [
        sum(getattr(each, name) for each in working) if working else math.nan for name in _ENERGIES
    ]


def _losses(turbines: Sequence[ListedTurbine]) -> float:
    """The per cent that P50 lies below the gross energy."""
    gross, p50, *_ = _totals(turbines)
    return round(100 * (1 - p50 / gross), 1) if gross > 0 and math.isfinite(p50) else 0


def _cut(count: int, most: int) -> str:
    return f" The table shows the first {most} of {count:,}." * (count > most)
