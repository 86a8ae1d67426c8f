"""A solver's own triangles or nodes, as an output."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from qgis.core import QgsGeometry, QgsPointXY, QgsWkbTypes

from ...windmass_plugin.core.errors import InputError
from ...windmass_plugin.core.progress import Progress
from ...windmass_plugin.core.quantities import MESH
from ..declare import ANY_SHAPES, Definition, features_output
from ..parameters.field import map_crs
from .sinks import Features, Row, field, point

if TYPE_CHECKING:
    from ...windmass_plugin.jobs.steps import MomentResult

OUTPUT_MESH = "OUTPUT_MESH"


def mesh_output() -> Definition:
    """Declare the layer of the solver's mesh."""
    return features_output(
        OUTPUT_MESH,
        MESH.title,
        ANY_SHAPES,
        "The adapted triangles with their error indicator (for tetrahedra, those of the ground), "
        "or the nodes in plan.",
        by_default=False,
    )


def mesh_features(result: MomentResult) -> Features:
    """Return the solver's triangles as polygons, or its nodes as points, in the map's CRS."""
    import numpy as np

    if result.field is None or result.field.mesh is None:
        raise InputError("A field file holds no mesh. Ask the adjustment step for it.")
    nodes, frame = result.field.mesh, result.field.terrain.layout.frame
    places = frame.to_crs(nodes.places, frame.map_crs)
    table = np.column_stack(list(nodes.fields.values()))
    triangles = nodes.triangles

    def shape(index: int) -> QgsGeometry:
        if triangles is None:
            return point(places[index])
        corners = [QgsPointXY(p.real, p.imag) for p in places[triangles[index]].tolist()]
        return QgsGeometry.fromPolygonXY([corners])

    def rows(progress: Progress) -> Iterator[Row]:
        for block in progress.blocks(len(table)):
            yield from zip(map(shape, range(block.start, block.stop)), table[block].tolist())

    kind = QgsWkbTypes.Type.Point if triangles is None else QgsWkbTypes.Type.Polygon
    return Features(
        [field(name, float) for name in nodes.fields], kind, map_crs(result.field), rows
    )
