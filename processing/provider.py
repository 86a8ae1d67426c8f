"""The Processing provider."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..windmass_plugin.files.formats import POINT_DRIVERS, RASTER_EXTENSIONS
from ..windmass_plugin.quantities import VERSION
from .algorithms.windfield import WindFieldAlgorithm
from .resources import ICON

ALGORITHMS = (WindFieldAlgorithm,)


class WindMassProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "windmass"

    def name(self) -> str:
        return "WindMass"

    def versionInfo(self) -> str:
        return VERSION

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return list(RASTER_EXTENSIONS)

    def supportedOutputRasterLayerFormatAndExtensions(self) -> list[tuple[str, str]]:
        return [("GTiff", extension) for extension in RASTER_EXTENSIONS]

    def supportedOutputVectorLayerExtensions(self) -> list[str]:
        return list(POINT_DRIVERS)
