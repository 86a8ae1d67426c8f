"""Counting what is left out, to say so once."""

from __future__ import annotations

from collections import Counter, defaultdict

_EXAMPLES = 5


class SkippedRows:
    """A count of the rows left out, by reason. As text it lists a few examples of each."""

    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()
        self._examples: dict[str, list[str]] = defaultdict(list)

    def add(self, reason: str, who: str) -> None:
        """Count one row; `who` names it in the message."""
        self._counts[reason] += 1
        if len(self._examples[reason]) < _EXAMPLES:
            self._examples[reason].append(who)

    def __bool__(self) -> bool:
        return bool(self._counts)

    def __str__(self) -> str:
        return "; ".join(map(self._described, self._counts))

    def _described(self, reason: str) -> str:
        count, examples = self._counts[reason], ", ".join(self._examples[reason])
        return f"{count:,} with {reason} ({examples}{', …' if count > _EXAMPLES else ''})"
