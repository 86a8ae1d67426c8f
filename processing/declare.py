"""Short ways to declare a parameter with its help."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBand,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition as Definition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from ..windmass_plugin.core.settings import COUNTS, LIMITS, Settings

_KINDS = QgsProcessing.SourceType
POINTS, LINES, POLYGONS = _KINDS.TypeVectorPoint, _KINDS.TypeVectorLine, _KINDS.TypeVectorPolygon
ANY_SHAPES, ANY_TABLE = _KINDS.TypeVectorAnyGeometry, _KINDS.TypeVector


def described(definition: Definition, help_text: str, *, advanced: bool = True) -> Definition:
    """Return the parameter with its help set, and by default under Advanced Parameters."""
    definition.setHelp(help_text)
    if advanced:
        definition.setFlags(definition.flags() | Definition.Flag.FlagAdvanced)
    return definition


def is_advanced(definition: Definition) -> bool:
    """Return whether the parameter stands under Advanced Parameters."""
    return bool(definition.flags() & Definition.Flag.FlagAdvanced)


def number(
    name: str,
    label: str,
    help_text: str,
    *,
    lowest: float,
    highest: float = 1e9,
    advanced: bool = True,
    default: float | None = None,
    is_whole: bool = False,
) -> Definition:
    """Declare an optional number."""
    kinds = QgsProcessingParameterNumber.Type
    kind = kinds.Integer if is_whole else kinds.Double
    definition = QgsProcessingParameterNumber(name, label, kind, default, True, lowest, highest)
    return described(definition, help_text, advanced=advanced)


def enumeration(
    name: str,
    label: str,
    options: Sequence[str],
    help_text: str,
    *,
    advanced: bool = True,
    optional: bool = False,
) -> Definition:
    """Declare a choice whose default is the first option."""
    definition = QgsProcessingParameterEnum(name, label, list(options), False, 0, optional)
    return described(definition, help_text, advanced=advanced)


def text_input(name: str, label: str, help_text: str, *, advanced: bool = True) -> Definition:
    """Declare an optional text."""
    definition = QgsProcessingParameterString(name, label, optional=True)
    return described(definition, help_text, advanced=advanced)


def raster_input(
    name: str, label: str, help_text: str, *, required: bool = False, advanced: bool = True
) -> Definition:
    """Declare a raster layer as an input. A required one is never an advanced parameter."""
    definition = QgsProcessingParameterRasterLayer(name, label, optional=not required)
    return described(definition, help_text, advanced=advanced and not required)


def band_of(raster: str, name: str, label: str, help_text: str) -> Definition:
    """Declare an optional band of the raster parameter named `raster`."""
    return described(QgsProcessingParameterBand(name, label, None, raster, True), help_text)


def features_input(
    name: str,
    label: str,
    kinds: Sequence[object],
    help_text: str,
    *,
    required: bool = False,
    advanced: bool = False,
) -> Definition:
    """Declare a vector layer or table as an input, with the geometry `kinds` that it may have."""
    definition = QgsProcessingParameterFeatureSource(name, label, list(kinds), None, not required)
    return described(definition, help_text, advanced=advanced)


def field_of(
    layer: str, name: str, label: str, help_text: str, *, advanced: bool = True
) -> Definition:
    """Declare an optional attribute field of the vector parameter named `layer`."""
    definition = QgsProcessingParameterField(name, label, None, layer, optional=True)
    return described(definition, help_text, advanced=advanced)


def features_output(
    name: str, label: str, kind: object, help_text: str, *, by_default: bool = True
) -> Definition:
    """Declare an optional vector output with the geometry `kind`."""
    definition = QgsProcessingParameterFeatureSink(name, label, kind, None, True, by_default)
    return described(definition, help_text, advanced=False)


# A setting's parameter has its name in capitals, and takes its default and limits from it.


def number_setting(name: str, label: str, help_text: str, *, advanced: bool = True) -> Definition:
    """Declare a numeric setting, which is optional if its default is None."""
    default = getattr(Settings, name.lower())
    _, lowest, highest, _ = LIMITS[name.lower()]
    kinds = QgsProcessingParameterNumber.Type
    kind = kinds.Integer if name.lower() in COUNTS else kinds.Double
    definition = QgsProcessingParameterNumber(
        name, label, kind, default, default is None, lowest, highest
    )
    return described(definition, help_text, advanced=advanced)


def choice_setting(
    name: str,
    label: str,
    options: Sequence[str],
    help_text: str,
    *,
    advanced: bool = True,
    default: Any = None,
) -> Definition:
    """Declare a setting that is one of `options`, or several if its default is a tuple."""
    default = getattr(Settings, name.lower()) if default is None else default
    several = isinstance(default, tuple)
    default = [int(each) for each in default] if several else int(default)
    definition = QgsProcessingParameterEnum(name, label, list(options), several, default)
    return described(definition, help_text, advanced=advanced)


def switch_setting(name: str, label: str, help_text: str, *, advanced: bool = True) -> Definition:
    """Declare a setting that is on or off."""
    default = getattr(Settings, name.lower())
    return described(
        QgsProcessingParameterBoolean(name, label, default), help_text, advanced=advanced
    )
