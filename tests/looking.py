"""Looking at a project's layers as a user does."""

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsRasterLayer,
)
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor, QImage


def layer(project, name):
    (found,) = project.mapLayersByName(name)
    return found


def names(group):
    return [node.name() for node in group.children()]


def ramp(raster):
    return [
        item.value for item in raster.renderer().shader().rasterShaderFunction().colorRampItemList()
    ]


def legend(shown):
    if isinstance(shown, QgsRasterLayer):
        return [label for label, _ in shown.renderer().legendSymbologyItems()]
    return [item.label() for item in shown.renderer().legendSymbolItems()]


def drawn(layers, box, crs, dpi=96):
    """The (300, 300, 4) blue, green, red and alpha of a box in the first layer's CRS, over red."""
    settings, context = QgsMapSettings(), QgsExpressionContext()
    settings.setLayers(layers)
    settings.setDestinationCrs(QgsCoordinateReferenceSystem(crs))
    settings.setOutputSize(QSize(300, 300))
    settings.setOutputDpi(dpi)
    settings.setBackgroundColor(QColor("red"))
    settings.setExtent(settings.layerExtentToOutputExtent(layers[0], box))
    context.appendScope(QgsExpressionContextUtils.mapSettingsScope(settings))
    settings.setExpressionContext(context)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage().convertToFormat(QImage.Format.Format_RGB32)
    return np.frombuffer(image.constBits().asstring(300 * 300 * 4), np.uint8).reshape(300, 300, 4)
