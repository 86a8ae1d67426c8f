"""How rough the ground is, from a number, a raster or land cover."""
