"""The resource report as a print layout."""
