"""What the winds mean for a site: the resource, energy, validation and calibration."""
