"""The boundary conditions of a plan-view mesh."""

from __future__ import annotations

import numpy as np

from ....core.algebra import component_labels
from ..domain import SolverDomain
from ..simplices.mesh import Mesh


def open_faces(domain: SolverDomain, mesh: Mesh) -> np.ndarray:
    """Return a (triangles, 3) mask of the edges that air may pass. Other outer edges are walls."""
    return (mesh.neighbours < 0) & domain.on_open_boundary(mesh.points[mesh.faces()])


def pinned_nodes(mesh: Mesh, fixed: np.ndarray) -> np.ndarray:
    """Return the mask `fixed`, plus one node in each connected part of the mesh that has none.

    The solution in such a part is otherwise determined only up to a constant.
    """
    parts = component_labels(mesh.faces().reshape(-1, 2), len(fixed))
    labels, first = np.unique(parts, return_index=True)
    fixed = fixed.copy()
    fixed[first[~np.isin(labels, parts[fixed])]] = True
    return fixed
