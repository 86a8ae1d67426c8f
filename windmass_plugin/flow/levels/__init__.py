"""The field at fixed heights above ground, as maps and points."""
