"""Self-contained HTML pages. Their frame and style are handed in, from resources/pages."""
