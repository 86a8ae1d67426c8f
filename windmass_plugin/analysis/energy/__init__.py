"""A turbine's gross and net energy, from the distribution of speeds and a power curve."""
