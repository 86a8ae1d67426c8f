"""Tells the user of a form which field a message means. The engine knows only the ids."""

from __future__ import annotations

import re
from collections.abc import Iterable

from ..declare import Definition, is_advanced

# Quoted text is the user's own, such as a column named 'TIME', and so is a part of a path.
_QUOTED = re.compile(r"(?<!\w)'[^']*'")
_ID = re.compile(r"(?<![\w/\\.-])[A-Z][A-Z0-9_]+(?![\w/\\-]|\.\w)")


class FieldLabels:
    """The labels of one algorithm's parameters."""

    def __init__(self, definitions: Iterable[Definition]) -> None:
        # DEM and CRS are ordinary words in a message, and stand in their own labels.
        self._labels = {
            each.name(): f"'{each.description()}'"
            + (" under Advanced Parameters" if is_advanced(each) else "")
            for each in definitions
            if each.name() not in each.description()
        }

    def explain(self, message: str) -> str:
        """Return the message, followed by the label of each parameter that it names by its id.

        The ids stay, because they are what a user of `qgis_process` has to type.
        """
        named = dict.fromkeys(_ID.findall(_QUOTED.sub("", message)))
        fields = [f"{name} is {self._labels[name]}" for name in named if name in self._labels]
        return f"{message} In the form, {'; '.join(fields)}." if fields else message
