"""The figures of a resource report."""
