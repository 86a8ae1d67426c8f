"""Triangles and tetrahedra with linear functions on them, for the adaptive solvers."""
