"""A grid too large for the memory: solved coarsely as a whole, and then tile by tile."""
