"""The plugin's life cycle: it only registers the Processing provider."""

from __future__ import annotations

from qgis.core import QgsApplication

from .provider import WindMassProvider


class WindMassPlugin:
    """The object that QGIS loads. It adds the provider, and removes it on unloading."""

    def __init__(self) -> None:
        self._provider: WindMassProvider | None = None

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = WindMassProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)
            self._provider.load_models()

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self._provider is not None:
            # By id, because QGIS has already deleted the provider when it shuts down.
            QgsApplication.processingRegistry().removeProvider("windmass")
            self._provider = None
