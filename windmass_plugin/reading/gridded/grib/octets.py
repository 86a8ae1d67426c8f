"""Numbers in GRIB's sections. Octets count from 1, as in the WMO's Manual on Codes."""

from __future__ import annotations

from datetime import date
from functools import lru_cache

from ..fields import DAY_S, HOUR_S

_EPOCH = date(1970, 1, 1).toordinal()
# The codes on which both editions agree. Months and years only need to count as long.
TIME_UNITS_S = {
    0: 60,
    1: HOUR_S,
    2: DAY_S,
    3: 30 * DAY_S,
    4: 365 * DAY_S,
    10: 3 * HOUR_S,
    11: 6 * HOUR_S,
    12: 12 * HOUR_S,
}


def unsigned(section: bytes, octet: int, size: int = 1) -> int:
    """Return the whole number in `size` octets from `octet` on."""
    return int.from_bytes(section[octet - 1 : octet - 1 + size], "big")


def signed(section: bytes, octet: int, size: int = 1) -> int:
    """Return a whole number whose first bit is its sign; it is no two's complement."""
    value, sign = unsigned(section, octet, size), 1 << (8 * size - 1)
    return sign - value if value & sign else value


def scaled(section: bytes, octet: int) -> float:
    """Return a number that edition 2 gives as a count of decimals and four octets of digits."""
    decimals = 0 if unsigned(section, octet) == 255 else signed(section, octet)
    return unsigned(section, octet + 1, 4) / 10.0**decimals


@lru_cache(maxsize=64)
def midnight(year: int, month: int, day: int) -> int:
    """Return the start of a day in seconds since 1970."""
    return (date(year, month, day).toordinal() - _EPOCH) * DAY_S
