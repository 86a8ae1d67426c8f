"""Estimating the model's parameters from reference stations (Montenegro 2.4)."""
