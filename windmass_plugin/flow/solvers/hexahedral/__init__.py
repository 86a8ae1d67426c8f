"""Trilinear finite elements on the terrain-following grid, solved by multigrid."""
