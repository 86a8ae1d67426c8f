"""WindMass, a QGIS Processing plugin for mass-consistent wind maps."""

# This file must run on any Python 3, so that the engine can say which one it needs.


def classFactory(iface: object) -> object:  # noqa: N802
    """QGIS's entry point."""
    from . import windmass_plugin  # noqa: F401
    from .processing.plugin import WindMassPlugin

    return WindMassPlugin()
