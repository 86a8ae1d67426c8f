"""Station matching, which makes the adjusted field pass through the measurements."""
