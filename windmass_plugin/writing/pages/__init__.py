"""Reports as self-contained HTML pages. Their frame and style are in templates/."""
