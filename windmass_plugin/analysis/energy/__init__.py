"""A turbine's gross energy, from the distribution of speeds and a power curve."""
