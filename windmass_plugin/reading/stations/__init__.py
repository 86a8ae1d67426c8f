"""The measurements: reading them, and georeference them in the model."""
