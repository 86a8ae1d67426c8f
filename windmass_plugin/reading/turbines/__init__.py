"""Turbines' power curves, from tables and from WAsP's files."""
