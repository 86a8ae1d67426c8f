"""The measurements: reading them, and placing them in the model."""
