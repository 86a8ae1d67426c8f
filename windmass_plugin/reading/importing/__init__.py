"""Turning station files and logger exports into clean readings."""
