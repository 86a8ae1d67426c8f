"""Which readings were left out, and why."""

from __future__ import annotations

from collections import Counter, defaultdict

from ...core.progress import Progress, listed


class Omissions:
    """A count of the readings left out of a record, by reason and sensor."""

    def __init__(self) -> None:
        self.by_reason: dict[str, Counter[str]] = defaultdict(Counter)

    def add(self, reason: str, sensor: str, count: int = 1) -> None:
        if count:
            self.by_reason[reason][sensor] += int(count)

    def lines(self) -> list[str]:
        """Return a phrase for each reason, with its counts."""
        return [
            f"{sum(counts.values()):,} with {reason} "
            f"({listed(f'{sensor}: {count:,}' for sensor, count in counts.most_common())})"
            for reason, counts in self.by_reason.items()
        ]

    def report(self, progress: Progress) -> None:
        """Warn of the readings left out, if there are any."""
        if self.by_reason:
            progress.warn(f"Readings left out: {'; '.join(self.lines())}.")
