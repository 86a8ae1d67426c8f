"""The ground: reading it, the metric frame, and the grid that follows it."""
