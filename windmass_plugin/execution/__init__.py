"""Running the flow model for many time steps, or for a grid that is too large for the memory."""
