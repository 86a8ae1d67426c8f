"""The Processing provider."""

from __future__ import annotations

from collections.abc import Iterator
from importlib import import_module
from pkgutil import iter_modules

from qgis.core import QgsApplication, QgsProcessingModelAlgorithm, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..windmass_plugin.core.formats import POINT_DRIVERS, RASTER_EXTENSIONS
from ..windmass_plugin.core.quantities import VERSION
from . import algorithms
from .base import WindMassAlgorithm
from .forms.help_button import help_url
from .options import add_options, remove_options
from .resources import ICON, RESOURCES

_MODEL_PAGES = {"wind_map_of_an_area": "area.md"}


def _algorithm_classes() -> Iterator[type[WindMassAlgorithm]]:
    """Yield the algorithm of each file in `algorithms/`. The file is named after its id."""
    for _, name, _ in iter_modules(algorithms.__path__):
        members = vars(import_module(f"{algorithms.__name__}.{name}")).values()
        yield from (each for each in members if getattr(each, "ID", None) == name)


# Found on import: an error inside a method that QGIS calls would close the program.
ALGORITHMS = tuple(_algorithm_classes())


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

    def load(self) -> bool:
        add_options(self.name(), self.icon())
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        remove_options()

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
                page = _MODEL_PAGES.get(path.stem, "steps.md")
                model.setHelpContent({**model.helpContent(), "HELP_URL": help_url(page)})
                self.addAlgorithm(model)

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return list(RASTER_EXTENSIONS)

    def supportedOutputRasterLayerFormatAndExtensions(self) -> list[tuple[str, str]]:
        return [("GTiff", extension) for extension in RASTER_EXTENSIONS]

    def supportedOutputVectorLayerExtensions(self) -> list[str]:
        return list(POINT_DRIVERS)

    def defaultVectorFileExtension(self, hasGeometry: bool = True) -> str:  # noqa: N803
        # Whatever the user prefers elsewhere: a shapefile would lose a temporary record's times.
        return "gpkg"
