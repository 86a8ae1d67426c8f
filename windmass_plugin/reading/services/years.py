"""The years to download, and for how long what was fetched of each stays true."""

from __future__ import annotations

from datetime import date, datetime, timedelta, timezone

from ...core.errors import InputError
from .catalogue import USUAL_YEARS
from .client import DAY_S, FOR_GOOD

# ERA5 is five days late, and the others less.
_DELAY = timedelta(days=6)
# ERA5 and POWER replace their first values within some three months.
_PROVISIONAL = timedelta(days=120)


def today() -> date:
    """Return the day in UTC."""
    return datetime.now(timezone.utc).date()


def last_day(year: int) -> date:
    """Return the last day of a year that the archives have."""
    return min(date(year, 12, 31), today() - _DELAY)


def lifetime_s(year: int) -> float:
    """Return for how long a year's data may be kept."""
    return FOR_GOOD if today() - date(year, 12, 31) > _PROVISIONAL else DAY_S


def chosen_years(first: int | None, last: int | None, earliest: int, source: str) -> range:
    """Return the years from `first` to `last`, by default the last ten whole ones."""
    latest = (today() - _DELAY).year
    last = max(latest - 1, first or 0) if last is None else last
    first = max(last - USUAL_YEARS + 1, min(earliest, last)) if first is None else first
    if first > last:
        raise InputError(f"The years run backwards, from {first} to {last}. Check FIRST_YEAR.")
    if first < earliest or last > latest:
        raise InputError(
            f"{source} has the years {earliest} to {latest}, and not "
            f"{first if first < earliest else last}. Change FIRST_YEAR or LAST_YEAR."
        )
    return range(int(first), int(last) + 1)
