"""Time-stamped readings: reading them, screening them, and aligning them on common steps."""
