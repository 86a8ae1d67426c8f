"""Parameters that algorithms share: each is declared once, beside the code that reads it."""
