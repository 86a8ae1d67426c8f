"""Steering the adjusted field through the measurements."""
