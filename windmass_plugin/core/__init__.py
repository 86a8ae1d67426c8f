"""What every layer uses: settings, errors, progress, the grid, and the formulas of wind and power."""
