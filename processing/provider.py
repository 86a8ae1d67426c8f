"""The Processing provider."""

from __future__ import annotations

from qgis.core import QgsApplication, QgsProcessingModelAlgorithm, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..windmass_plugin.core.formats import POINT_DRIVERS, RASTER_EXTENSIONS
from ..windmass_plugin.core.quantities import VERSION
from .algorithms.adjust import AdjustAlgorithm
from .algorithms.calibrate import CalibrateAlgorithm
from .algorithms.energyyield import EnergyYieldAlgorithm
from .algorithms.extractlevels import ExtractLevelsAlgorithm
from .algorithms.fieldmap import FieldMapAlgorithm
from .algorithms.importstations import ImportStationsAlgorithm
from .algorithms.interpolate import InterpolateAlgorithm
from .algorithms.longterm import LongTermAlgorithm
from .algorithms.powerdensity import PowerDensityAlgorithm
from .algorithms.stationreport import StationReportAlgorithm
from .algorithms.validate import ValidateAlgorithm
from .algorithms.windclass import WindClassAlgorithm
from .algorithms.windfield import WindFieldAlgorithm
from .algorithms.windresource import WindResourceAlgorithm
from .forms.help_button import help_url
from .resources import ICON, RESOURCES

ALGORITHMS = (
    ImportStationsAlgorithm,
    StationReportAlgorithm,
    LongTermAlgorithm,
    WindFieldAlgorithm,
    WindResourceAlgorithm,
    EnergyYieldAlgorithm,
    FieldMapAlgorithm,
    ValidateAlgorithm,
    CalibrateAlgorithm,
    InterpolateAlgorithm,
    AdjustAlgorithm,
    ExtractLevelsAlgorithm,
    PowerDensityAlgorithm,
    WindClassAlgorithm,
)


class WindMassProvider(QgsProcessingProvider):
    """The toolbox's WindMass entry, with the algorithms and the bundled models."""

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
        if QgsApplication.processingRegistry().providerById(self.id()) is not None:
            self._add_models()

    def load_models(self) -> None:
        """Add the bundled models. Call it after registering: they find their steps by registry."""
        self._add_models()
        self.algorithmsLoaded.emit()

    def _add_models(self) -> None:
        for path in sorted(RESOURCES.glob("models/*.model3")):
            model = QgsProcessingModelAlgorithm()
            if model.fromFile(str(path)):
                model.setHelpContent({**model.helpContent(), "HELP_URL": help_url("steps.md")})
                self.addAlgorithm(model)

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return list(RASTER_EXTENSIONS)

    def supportedOutputRasterLayerFormatAndExtensions(self) -> list[tuple[str, str]]:
        return [("GTiff", extension) for extension in RASTER_EXTENSIONS]

    def supportedOutputVectorLayerExtensions(self) -> list[str]:
        return list(POINT_DRIVERS)
