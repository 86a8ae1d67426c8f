"""Having QGIS's dialog call a cancelled run cancelled, and not failed.

QGIS's background task reports every cancelled run as unsuccessful, whatever the algorithm returns,
and the dialog then logs "Execution failed" as an error. No flag or result changes that, from 3.22
to 4.x. The dialog writes that line from Python, so it can be reworded on the run's own feedback.
"""

from __future__ import annotations

from qgis.core import QgsProcessingContext
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QCoreApplication

_FAILED = "Execution failed after {}"
_DIALOG_CLASSES = ("AlgorithmDialog", "AlgorithmWidget")


def reword_closing_line(context: QgsProcessingContext) -> None:
    """Have the dialog's closing line say "cancelled". Call it only once the run is cancelled."""
    # In a model, only the context leads to the dialog's feedback; a step is given one of its own.
    feedback = context.feedback()
    # A feedback that was made in Python is a script's, and is left alone.
    if feedback is None or sip.ispycreated(feedback):
        return

    def report_next_error(error: str, fatalError: bool = False) -> None:  # noqa: N803
        del feedback.reportError
        if _is_closing_line(error):
            feedback.pushInfo("Execution cancelled.")
        else:
            feedback.reportError(error, fatalError)

    feedback.reportError = report_next_error


def _is_closing_line(text: str) -> bool:
    wordings = [_FAILED, *(QCoreApplication.translate(name, _FAILED) for name in _DIALOG_CLASSES)]
    ends = (wording.partition("{}") for wording in wordings)
    return any(text.startswith(before) and text.endswith(after) for before, _, after in ends)
