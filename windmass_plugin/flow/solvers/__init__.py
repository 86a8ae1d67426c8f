"""Five numerical methods that make a first guess mass-consistent, behind one interface."""
