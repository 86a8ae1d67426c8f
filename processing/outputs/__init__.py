"""Outputs that algorithms share: each is declared once, beside the code that saves it."""
