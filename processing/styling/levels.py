"""Vector outputs that hold several levels in one layer."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Callable, cast

from qgis.core import QgsRuleBasedRenderer, QgsSymbol, QgsVectorLayer

from ...windmass_plugin.core import quantities
from ...windmass_plugin.core.quantities import Band
from .contents import View

Rule = Any  # a QgsRuleBasedRenderer.Rule


def new_rule(symbol: QgsSymbol | None, condition: str = "", label: str = "") -> Rule:
    """Return a rule that may be handed to another rule or to a renderer."""
    # Python is not told when QGIS deletes a rule that Python made, and would write to it later.
    return QgsRuleBasedRenderer.Rule(symbol, 0, 0, condition, label).clone()


def level_filter(view: View) -> str:
    """Return the condition on a level's features, which is both SQL and a QGIS expression."""
    if view.output.quantity is quantities.CLASS_AREAS:
        return f'"band" = {view.number:d}'
    height = cast(Band, view.band).height
    return f'"height_m" > {height - 1e-6!r} AND "height_m" < {height + 1e-6!r}'


def style_levels(
    layer: QgsVectorLayer, view: View, rules_at: Callable[[float], Sequence[Rule]]
) -> None:
    """Draw a level by the rules for its height. Of a whole output, tick only the highest level."""
    root = new_rule(None)
    if view.band:
        for rule in rules_at(view.band.height):
            root.appendChild(rule)
    else:
        for number, band in sorted(view.output.bands.items(), key=lambda each: -each[1].height):
            level = new_rule(None, level_filter(View(view.output, number)), f"{band.height:g} m")
            level.setActive(not root.children())
            for rule in rules_at(band.height):
                level.appendChild(rule)
            root.appendChild(level)
    layer.setRenderer(QgsRuleBasedRenderer(root))
