"""The content of a resource report: its text, tables, charts and map files."""
