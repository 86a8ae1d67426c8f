"""Finding each time step's stratification and shear from what a record holds."""
