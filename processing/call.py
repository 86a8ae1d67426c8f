"""The values that one run of an algorithm was given."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProperty,
)
from qgis.PyQt.QtCore import QVariant

from ..windmass_plugin.core.errors import InputError
from .raster_layers import sparing_archives, with_implied_crs


def without_null(value: Any) -> Any:
    """Return the value, with Qt's NULL turned into None."""
    return None if isinstance(value, QVariant) and value.isNull() else value


@dataclass(frozen=True)
class Call:
    """One run's parameter values and context, with methods that read them by parameter name."""

    algorithm: QgsProcessingAlgorithm
    parameters: dict[str, Any]
    context: QgsProcessingContext
    # The sources of the layers read so far, which no output may replace.
    sources: list[dict[str, Any]] = field(default_factory=list)

    def raw(self, name: str) -> Any:
        """Return the value as given, with expressions evaluated; None where it was left empty."""
        value = without_null(self.parameters.get(name))
        if isinstance(value, QgsProcessingOutputLayerDefinition):
            value = value.sink
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            value = value.source
        if isinstance(value, QgsProperty):
            value = without_null(value.value(self.context.expressionContext())[0])
        return None if isinstance(value, str) and not value.strip() else value

    def given(self, name: str) -> bool:
        """Return whether the parameter has a value. Its default does not count."""
        return self.raw(name) is not None

    def is_to_be_loaded(self, name: str) -> bool:
        """Return whether the user asked for this output to be opened in the project."""
        value = self.parameters.get(name)
        return isinstance(value, QgsProcessingOutputLayerDefinition) and bool(
            value.destinationProject
        )

    @property
    def input_files(self) -> list[str]:
        return [source["path"] for source in self.sources if source.get("path")]

    def read(self, kind: str, name: str, *more: Any) -> Any:
        """Return the value as QGIS's `parameterAs<kind>` converts it."""
        method = getattr(self.algorithm, f"parameterAs{kind}")
        with sparing_archives([self.parameters.get(name)]):
            value = method(self.parameters, name, self.context, *more)
        return with_implied_crs(value) if kind == "RasterLayer" else value

    def number(self, name: str) -> float | None:
        """Return the number, or the default if empty. Unlike QGIS, refuse unreadable text."""
        definition, value = self.algorithm.parameterDefinition(name), self.raw(name)
        if value is None:
            value = without_null(definition.defaultValue())
        try:
            return None if value is None else float(value)
        except (TypeError, ValueError):
            raise InputError(f"'{value}' is not a number. Correct {name}.") from None

    def text(self, name: str) -> str | None:
        """Return the text; None if it is empty, or the algorithm has no such parameter."""
        return (
            self.read("String", name) or None if self.algorithm.parameterDefinition(name) else None
        )
