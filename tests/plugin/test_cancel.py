"""Cancel in QGIS's own dialog, which calls every cancelled run a failure unless told otherwise."""

import pytest
from in_qgis import TEMPORARY, Feedback, run
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QEventLoop, Qt, QTimer
from qgis.PyQt.QtWidgets import QMainWindow, QTextEdit

STEPS = "windmass:Wind maps in three steps"


def log_of_dialog(name, parameters, cancel):
    from processing.gui.AlgorithmDialog import AlgorithmDialog

    class Dialog(AlgorithmDialog):
        def createFeedback(self):
            feedback = super().createFeedback()
            if cancel:
                # In the worker's thread, so that the run cannot end before it is cancelled.
                feedback.progressChanged.connect(
                    lambda percent: percent > 2 and feedback.cancel(),
                    Qt.ConnectionType.DirectConnection,
                )
            return feedback

    window, loop = QMainWindow(), QEventLoop()
    dialog = Dialog(QgsApplication.processingRegistry().createAlgorithmById(name), parent=window)
    dialog.setParameters(parameters)
    dialog.algorithmFinished.connect(loop.quit)
    QTimer.singleShot(0, dialog.runAlgorithm)
    QTimer.singleShot(60_000, loop.quit)
    loop.exec()
    return dialog.findChild(QTextEdit, "txtLog").toPlainText()


@pytest.mark.parametrize("name", ["windmass:windfield", STEPS])
def test_the_dialog_calls_a_cancelled_run_cancelled(inputs, name):
    log = log_of_dialog(name, inputs | {"RESOLUTION": 400}, cancel=True)
    assert "was cancelled, and has saved nothing" in log
    # QGIS 3.22 runs a model in the foreground, and then calls it completed.
    assert "Execution cancelled" in log or name == STEPS
    assert "fail" not in log.partition("Input parameters")[2]
    assert not QgsProject.instance().layerTreeRoot().findGroups()


def test_the_dialog_still_calls_a_failure_a_failure(inputs):
    log = log_of_dialog("windmass:windfield", inputs | {"RESOLUTION": 9000}, cancel=False)
    assert "too large" in log
    assert "Execution failed" in log


@pytest.mark.parametrize("name", ["windmass:windfield", STEPS])
def test_a_script_gets_no_outputs_and_no_error(inputs, name):
    feedback = Feedback()
    feedback.progressChanged.connect(lambda percent: percent > 2 and feedback.cancel())
    outputs = TEMPORARY | {"extract:Wind speed": "TEMPORARY_OUTPUT"}
    results = run(name, inputs | outputs | {"RESOLUTION": 400}, feedback)
    assert not results.keys() & outputs.keys()
    assert feedback.warnings.strip().endswith("was cancelled, and has saved nothing.")
    assert "reportError" not in vars(feedback)
