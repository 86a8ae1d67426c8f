"""The layouts of weather services. Each function returns its table, or None for another layout."""
