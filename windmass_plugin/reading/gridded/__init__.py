"""Winds of reanalyses and forecasts, from NetCDF and GRIB."""
