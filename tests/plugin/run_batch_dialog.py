"""Fill in and run QGIS's batch dialog, then print the last layer of each group that it left.

A process of its own, because QGIS 3.22's dialog can leave a task that blocks the shutdown.
"""

import os
import sys
import time

from headless import running_qgis
from qgis.core import QgsApplication, QgsProcessingContext, QgsProject
from qgis.PyQt.QtWidgets import QMainWindow

dem, stations, *levels = sys.argv[1:]
with running_qgis(dict(os.environ)):
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    window, project = QMainWindow(), QgsProject.instance()
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("windmass:windfield")
    dialog = BatchAlgorithmDialog(algorithm, window)
    panel = dialog.mainWidget()
    panel.checkLoadLayersOnCompletion.setChecked(True)
    panel.addRow(len(levels) - panel.batchRowCount())
    for row, level in enumerate(levels):
        for name, value in {"DEM": dem, "STATIONS": stations, "LEVELS": level}.items():
            wrapper = panel.wrappers[row][panel.parameter_to_column[name]]
            wrapper.setParameterValue(value, QgsProcessingContext())
        cell = panel.tblParameters.cellWidget(row + 1, panel.parameter_to_column["OUTPUT_SPEED"])
        cell.setValue(os.path.abspath(f"{level}.tif"))
    dialog.runAlgorithm()
    while len(project.layerTreeRoot().findGroups()) < len(levels):
        QgsApplication.processEvents()
        time.sleep(0.01)
    print(
        sorted(g.findLayers()[-1].name() for g in project.layerTreeRoot().findGroups()), flush=True
    )
    os._exit(0)
