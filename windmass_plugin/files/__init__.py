"""Writing results, without harm to what is already on disk."""
