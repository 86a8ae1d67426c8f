"""How the parameters are shown to the user: their topics, their labels, and the Help button."""
