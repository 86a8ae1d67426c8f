"""How sure the mean speed is in each cell, and what follows from that."""
