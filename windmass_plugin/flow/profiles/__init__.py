"""How the wind changes with height over flat ground."""
