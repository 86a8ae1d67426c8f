"""Winter's standard method: a multiplier on linear triangles (1995, section 2)."""
