"""Winter's mixed method: lowest-order Raviart-Thomas elements (1995, section 3)."""
