"""Comparing the model with measurements that it was not given."""
