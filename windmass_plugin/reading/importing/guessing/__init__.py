"""Reading a table in a layout that no dialect knows, by the names of its columns."""
