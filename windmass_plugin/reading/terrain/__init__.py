"""The ground's height from a DEM, and the obstacles on it."""
