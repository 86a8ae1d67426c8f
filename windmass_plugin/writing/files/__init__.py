"""One module for each file format that WindMass writes."""
