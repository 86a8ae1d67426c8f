"""windmass:sample, made-up data with which to try the plugin."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingOutputFile,
    QgsProcessingOutputRasterLayer,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterFolderDestination,
    QgsProcessingUtils,
)

from ...windmass_plugin.core.errors import InputError
from ...windmass_plugin.core.progress import Progress
from ..base import ToolboxGroup, WindMassAlgorithm
from ..call import Call
from ..declare import Definition, described


class SampleAlgorithm(WindMassAlgorithm):
    """Writes the tutorial's made-up site to a folder, and loads it."""

    ID = "sample"
    PAGE = "tutorial.md"
    TITLE = "Make sample data (made up)"
    GROUP = ToolboxGroup.STATIONS
    SUMMARY = "A made-up terrain, stations, records and power curve with which to try WindMass."
    HELP = """
        Writes four small files to a folder, and adds them to the project: the DEM of a ridge and a
        hill, three stations with the wind of one moment, a year of their hourly readings, and the
        power curve of a 3 MW turbine. The tutorial starts with these.

        <b>All of it is made up.</b> It says nothing of the real place at its coordinates, or of any
        real turbine. Each file's name begins with 'synthetic'.
    """

    def declare(self) -> Iterator[Definition]:
        yield described(
            QgsProcessingParameterFolderDestination("OUTPUT", "Folder for the sample"),
            "No file in it is replaced. The run stops if a different file has one of the names.",
            advanced=False,
        )

    def initAlgorithm(self, configuration: object = None) -> None:
        super().initAlgorithm(configuration)
        self.addOutput(QgsProcessingOutputRasterLayer("OUTPUT_DEM", "Made-up terrain"))
        self.addOutput(QgsProcessingOutputVectorLayer("OUTPUT_STATIONS", "Made-up stations"))
        self.addOutput(QgsProcessingOutputVectorLayer("OUTPUT_RECORDS", "Made-up records"))
        self.addOutput(QgsProcessingOutputFile("OUTPUT_POWER_CURVE", "Made-up power curve"))

    def execute(self, call: Call, progress: Progress) -> dict[str, Any]:
        from ...windmass_plugin.jobs.sample import write_sample

        folder = call.read("FileOutput", "OUTPUT")
        if not folder:
            raise InputError("The sample needs a folder. Give OUTPUT.")
        sample = write_sample(folder, progress)
        paths = {f"OUTPUT_{role.upper()}": path for role, path in sample._asdict().items()}
        for name, path in paths.items():
            _load(call.context, name, path)
        return {"OUTPUT": folder} | {name: str(path) for name, path in paths.items()}


def _load(context: QgsProcessingContext, output: str, path: Path) -> None:
    hints = QgsProcessingUtils.LayerHint
    hint = hints.Raster if output == "OUTPUT_DEM" else hints.Vector
    details = QgsProcessingContext.LayerDetails(path.stem, context.project(), output, hint)
    context.addLayerToLoadOnCompletion(str(path), details)
