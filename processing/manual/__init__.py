"""Turns the README and docs/ into HTML. Packaging runs it too, so it needs no QGIS."""
