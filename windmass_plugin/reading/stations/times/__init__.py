"""Times as people and loggers write them, turned into UTC."""
