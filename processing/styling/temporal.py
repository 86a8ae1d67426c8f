"""Layers that the temporal controller steps through."""

from __future__ import annotations

from collections.abc import Sequence

from qgis import utils
from qgis.core import (
    Qgis,
    QgsDateTimeRange,
    QgsInterval,
    QgsProject,
    QgsRasterLayer,
    QgsRasterLayerTemporalProperties,
    QgsUnitTypes,
    QgsVectorLayer,
    QgsVectorLayerTemporalProperties,
)
from qgis.PyQt.QtCore import QDateTime, Qt

if hasattr(Qgis, "RasterTemporalMode"):
    _FIXED = Qgis.RasterTemporalMode.FixedTemporalRange
    _INSTANT = Qgis.VectorTemporalMode.FeatureDateTimeInstantFromField
else:
    _FIXED = QgsRasterLayerTemporalProperties.ModeFixedTemporalRange
    _INSTANT = QgsVectorLayerTemporalProperties.ModeFeatureDateTimeInstantFromField


def show_at_its_time(layer: QgsVectorLayer, field: str) -> None:
    """Have the temporal controller show each feature at the time in its `field`."""
    properties = layer.temporalProperties()
    properties.setMode(_INSTANT)
    properties.setStartField(field)
    properties.setIsActive(True)


def show_in_month(layer: QgsRasterLayer, month: str) -> None:
    """Have the temporal controller show the layer during `month`, given as YYYY-MM."""
    start, properties = _start_of(month), layer.temporalProperties()
    properties.setMode(_FIXED)
    # A project file does not keep whether an end is included, so it stops a second short.
    properties.setFixedTemporalRange(QgsDateTimeRange(start, start.addMonths(1).addSecs(-1)))
    properties.setIsActive(True)


def step_by_month(project: QgsProject, months: Sequence[str]) -> None:
    """Set the temporal controller to step through `months` (YYYY-MM), unless it is in use."""
    controller = utils.iface.mapCanvas().temporalController() if utils.iface else None
    if controller is not None and utils.iface.mapCanvas().mapSettings().isTemporal():
        return
    # Not the last month's end: QGIS 3.22 counts 30 days to a month, and would add an empty frame.
    span = QgsDateTimeRange(_start_of(min(months)), _start_of(max(months)).addDays(20))
    unit, settings = QgsUnitTypes.TemporalUnit.TemporalMonths, project.timeSettings()
    settings.setTemporalRange(span)
    settings.setTimeStep(1)
    settings.setTimeStepUnit(unit)
    if (
        controller is not None
        and hasattr(controller, "setFrameDuration")
        and project is QgsProject.instance()
    ):
        controller.setTemporalExtents(span)
        controller.setFrameDuration(QgsInterval(1, unit))


def _start_of(month: str) -> QDateTime:
    return QDateTime.fromString(f"{month}-01T00:00:00Z", Qt.DateFormat.ISODate)
