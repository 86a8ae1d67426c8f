"""The adjusted field of every time step, as a weighted sum of a few solved ones."""
