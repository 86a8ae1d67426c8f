"""The wind field of one moment: the first guess, the solvers, matching, and the levels."""
