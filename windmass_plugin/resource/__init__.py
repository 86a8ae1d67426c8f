"""What a wind is worth: power density and wind class."""
