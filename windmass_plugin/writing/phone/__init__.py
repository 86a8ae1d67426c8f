"""A wind map that a phone redraws by itself, from a basis of solved fields."""
