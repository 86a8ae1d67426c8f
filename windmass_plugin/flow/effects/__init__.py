"""What the published model lacks: separation, shelter, and speed-up near the ground."""
