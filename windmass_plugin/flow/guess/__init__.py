"""The first guess: a wind field that fits the measurements but ignores the hills."""
