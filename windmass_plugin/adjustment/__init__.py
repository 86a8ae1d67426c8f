"""The adjustment of a first guess to a mass-consistent field."""
