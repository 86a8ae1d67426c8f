"""WindMass, a QGIS Processing plugin for mass-consistent wind maps."""

from __future__ import annotations


def classFactory(iface: object) -> object:  # noqa: N802
    """QGIS's entry point."""
    from .processing.plugin import WindMassPlugin

    return WindMassPlugin()
