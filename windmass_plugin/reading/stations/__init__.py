"""Reading the stations' measurements, and placing them in the model's frame."""
