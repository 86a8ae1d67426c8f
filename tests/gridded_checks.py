"""What the tests of the gridded reader share."""

import numpy as np
from gridded_files import Lambert, sampled, varied_wind

from windmass.windmass_plugin.core.progress import Progress
from windmass.windmass_plugin.reading.gridded.reader import read_gridded

NORTH_SEA = 7.6 + 55.4j
SIERRA = Lambert().places[1:3, 2:4].mean()


class Reading:
    """A series, with what was said while it was read."""

    def __init__(self, source, area=NORTH_SEA, time=None):
        lines = []
        progress = Progress(lambda report: lines.append(report.message))
        self.series = read_gridded(source, np.atleast_1d(area), progress, time)
        self.log, self.warnings = "\n".join(filter(None, lines)), "\n".join(progress.warnings)

    def check(self, times, heights, wind=varied_wind, tolerance=0.01):
        """Assert that each node has the wind of its own time, height and place."""
        series = self.series
        assert series.times.tolist() == list(times)
        assert series.heights.tolist() == list(heights)
        assert series.winds.dtype == np.complex64
        expected = np.stack([sampled(wind, times, z, series.places) for z in heights], axis=1)
        np.testing.assert_allclose(series.winds, expected, atol=tolerance)
        return self
