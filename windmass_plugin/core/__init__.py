"""What every layer uses: settings, errors, progress, the grid, and wind and power formulas."""
