"""Measure-correlate-predict: from a short record and a long reference to a long record."""
