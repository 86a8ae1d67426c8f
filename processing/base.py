"""What all algorithms share: progress, cancelling, and turning the engine's errors into QGIS's."""

from __future__ import annotations

from collections.abc import Iterable
from enum import Enum
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingParameterDefinition,
)
from qgis.PyQt.QtGui import QIcon

from ..windmass_plugin.core.errors import CancelledError, WindMassError
from ..windmass_plugin.core.progress import Callback, Progress, Report
from .call import Call
from .cancelling import reword_closing_line
from .forms.help_button import help_url
from .forms.labels import FieldLabels
from .forms.topics import arranged
from .parameters.model import read_settings
from .raster_layers import sparing_archives
from .resources import ICON


class ToolboxGroup(Enum):
    """The groups of the Processing toolbox. They are numbered because QGIS sorts them by name."""

    STATIONS = "1. Prepare the stations"
    MAPS = "2. Map the wind"
    CHECKS = "3. Check and tune"
    ENERGY = "4. Power, class and energy"
    STEPS = "5. Steps for models"


class WindMassAlgorithm(QgsProcessingAlgorithm):
    """The base of all algorithms. A subclass sets the texts, `declare` and `execute`.

    It imports the engine's jobs inside `execute`, to keep QGIS's start-up quick.
    """

    ID: str
    TITLE: str
    GROUP: ToolboxGroup
    SUMMARY: str
    HELP: str
    PAGE = ""  # the file in docs/ that the Help button opens, if it is not named after the ID
    NUMBERS: tuple[tuple[str, str], ...] = ()  # outputs, by name and label

    def declare(self) -> Iterable[QgsProcessingParameterDefinition]:
        """Yield the input and output parameters, in order. `arranged` sorts the advanced ones."""
        raise NotImplementedError

    def execute(self, call: Call, progress: Progress) -> dict[str, Any]:
        """Run the job, and return the outputs by parameter name."""
        raise NotImplementedError

    def name(self) -> str:
        return self.ID

    def displayName(self) -> str:
        return self.TITLE

    def group(self) -> str:
        return self.GROUP.value

    def groupId(self) -> str:
        return self.GROUP.name.lower()

    def shortDescription(self) -> str:
        return self.SUMMARY

    def shortHelpString(self) -> str:
        # QGIS makes a paragraph of each line.
        return "\n".join(" ".join(paragraph.split()) for paragraph in self.HELP.split("\n\n"))

    def helpUrl(self) -> str:
        return help_url(self.PAGE or f"{self.ID}.md")

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def createInstance(self) -> WindMassAlgorithm:
        return type(self)()

    def initAlgorithm(self, configuration: object = None) -> None:
        for definition in arranged(self.declare()):
            self.addParameter(definition)
        for name, label in self.NUMBERS:
            self.addOutput(QgsProcessingOutputNumber(name, label))

    def checkParameterValues(
        self, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        # Our checks come first: QGIS would say only that a value is incorrect, not what is allowed.
        try:
            read_settings(Call(self, parameters, context))
        except WindMassError as error:
            return False, FieldLabels(self.parameterDefinitions()).explain(str(error))
        with sparing_archives(parameters.values()):
            return super().checkParameterValues(parameters, context)

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
    ) -> dict[str, Any]:
        labels = FieldLabels(self.parameterDefinitions())
        progress = Progress(None if feedback is None else _reporting_to(feedback, labels))
        to_load = context.layersToLoadOnCompletion()
        try:
            return self.execute(Call(self, parameters, context), progress)
        except CancelledError:
            # An exception would count as a failure. A model stops by itself once it is cancelled.
            context.setLayersToLoadOnCompletion(to_load)
            if feedback is not None:
                feedback.pushWarning(f"'{self.TITLE}' was cancelled, and has saved nothing.")
            reword_closing_line(context)
            return {}
        except WindMassError as error:
            message = str(error)
        except MemoryError:
            message = "The memory ran out. Use larger cells, or map a smaller area."
        except ImportError as error:
            message = _import_advice(error)
        context.setLayersToLoadOnCompletion(to_load)
        raise QgsProcessingException(labels.explain(message))


def _import_advice(error: ImportError) -> str:
    package = (error.name or "").partition(".")[0]
    if isinstance(error, ModuleNotFoundError) and package and package == error.name:
        debian = "gdal" if package == "osgeo" else package.lower()
        return (
            f"WindMass needs the Python package '{package}'. Install it for QGIS's Python "
            f"(on Debian and Ubuntu: apt install python3-{debian}), and restart QGIS."
        )
    which = f"The Python package '{package}'" if package else "A Python package"
    return (
        f"{which} is too old or damaged, so WindMass cannot run ({str(error).strip()}). Update or "
        "reinstall it, or QGIS itself, and restart QGIS."
    )


def _reporting_to(feedback: QgsProcessingFeedback, labels: FieldLabels) -> Callback:
    def report(event: Report) -> bool:
        if event.message:
            push = feedback.pushWarning if event.is_warning else feedback.pushInfo
            push(labels.explain(event.message))
        percent = int(100 * event.fraction + 1e-6)
        if percent != feedback.progress():
            feedback.setProgress(percent)
        return bool(feedback.isCanceled())

    return report
