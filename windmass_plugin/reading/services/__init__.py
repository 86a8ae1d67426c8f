"""Fetching terrain, land cover and winds from public services. Only this uses the network."""
