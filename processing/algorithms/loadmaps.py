"""windmass:loadmaps, saved outputs as the styled group that their run gave."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingParameterFile,
    QgsProcessingParameterMultipleLayers,
)

from ...windmass_plugin.core.progress import Progress
from ..base import ToolboxGroup, WindMassAlgorithm
from ..call import Call
from ..declare import Definition, described, raster_input
from ..parameters.look import colour_breaks, read_look


class LoadMapsAlgorithm(WindMassAlgorithm):
    """Adds saved outputs to the project, with one group for each run."""

    ID = "loadmaps"
    PAGE = "maps.md"
    TITLE = "Load saved maps"
    GROUP = ToolboxGroup.MAPS
    SUMMARY = "Opens saved WindMass files as a styled group, with every level and month."
    HELP = """
        Adds files that WindMass saved to the project, as the group that their run gave: a styled
        layer for each level and month, the stations with their wind, and a hillshade.

        Choose some files, or a folder to load all the maps in it. Files of different runs get
        different groups. The files are not changed.

        To compare runs, load them with the same fixed colour breaks. Maps that are in the project
        already are given those colours.
    """
    NUMBERS = (("FILES_LOADED", "Number of files loaded"),)

    def declare(self) -> Iterator[Definition]:
        files = QgsProcessing.SourceType.TypeFile
        yield described(
            QgsProcessingParameterMultipleLayers("INPUT", "Saved files", files, optional=True),
            "GeoTIFFs, vector files or an animation, saved by any version of WindMass.",
            advanced=False,
        )
        folder = QgsProcessingParameterFile.Behavior.Folder
        yield described(
            QgsProcessingParameterFile("FOLDER", "Folder of saved files", folder, optional=True),
            "All WindMass maps in this folder are loaded, and its other files are passed over.",
            advanced=False,
        )
        yield raster_input(
            "DEM",
            "Terrain (DEM)",
            "For the hillshade. Left empty, the run's DEM is looked for by its name, beside the "
            "files and in the project.",
            advanced=False,
        )
        yield colour_breaks(advanced=False)

    def flags(self) -> object:
        # It opens layers, which belong to the main thread.
        return super().flags() | QgsProcessingAlgorithm.Flag.FlagNoThreading

    def execute(self, call: Call, progress: Progress) -> dict[str, Any]:
        from ..parameters.saved_runs import read_saved_runs
        from ..styling.group_loading import load_as_group

        look, runs = read_look(call), read_saved_runs(call, progress)
        for files, metadata in runs:
            load_as_group(call.context, files, metadata, look, None)
        return {"FILES_LOADED": sum(len(files) for files, _ in runs)}
