"""The boundary conditions of a plan-view mesh."""

from __future__ import annotations

import numpy as np

from ....core.algebra import joined_by
from ..domain import SolverDomain
from ..simplices.mesh import Mesh


def open_faces(domain: SolverDomain, mesh: Mesh) -> np.ndarray:
    """(triangles, 3): the edges that air may pass. The rest of the boundary is walls."""
    return (mesh.neighbours < 0) & domain.on_open_boundary(mesh.points[mesh.faces()])


def with_one_in_each_pocket(mesh: Mesh, fixed: np.ndarray) -> np.ndarray:
    """Also fixes a node in each part of the mesh that has none, where only differences count."""
    parts = joined_by(mesh.faces().reshape(-1, 2), len(fixed))
    labels, first = np.unique(parts, return_index=True)
    fixed = fixed.copy()
    fixed[first[~np.isin(labels, parts[fixed])]] = True
    return fixed
