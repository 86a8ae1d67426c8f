"""Candidate sites: the ground that passes every rule, as ranked polygons."""
