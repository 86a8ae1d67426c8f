"""Coordinate systems, the map's pixels, and the model's terrain-following grid."""
