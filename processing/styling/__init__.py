"""Turning output files into a group of styled layers, one for each level."""
