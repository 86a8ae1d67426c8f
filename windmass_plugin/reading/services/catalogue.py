"""The services and the sources of wind, with their addresses. QGIS loads this at its start."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from enum import IntEnum
from urllib.parse import urlsplit

from ...core.errors import InputError


class WindSource(IntEnum):
    """The weather model whose winds are downloaded."""

    ERA5 = 0
    NASA_POWER = 1
    FORECAST = 2


USUAL_YEARS, EARLIEST_YEAR = 10, 1940
USUAL_FORECAST_DAYS, MOST_FORECAST_DAYS = 7, 15
USUAL_STATIONS, MOST_STATIONS = 3, 10

KEY_VARIABLE, CACHE_VARIABLE = "WINDMASS_OPEN_METEO_KEY", "WINDMASS_CACHE"

SERVICE_LABELS = {
    "glo30": "Copernicus GLO-30",
    "glo90": "Copernicus GLO-90",
    "worldcover": "ESA WorldCover",
    "era5": "Open-Meteo's archive",
    "forecast": "Open-Meteo's forecast",
    "power": "NASA POWER",
    "ghcnh": "NOAA's GHCNh",
}
PUBLIC_ADDRESSES = {
    "glo30": "https://copernicus-dem-30m.s3.amazonaws.com",
    "glo90": "https://copernicus-dem-90m.s3.amazonaws.com",
    "worldcover": "https://esa-worldcover.s3.eu-central-1.amazonaws.com",
    "era5": "https://archive-api.open-meteo.com",
    "forecast": "https://api.open-meteo.com",
    "power": "https://power.larc.nasa.gov",
    "ghcnh": "https://www.ncei.noaa.gov/oa/global-historical-climatology-network",
}
# The services that take Open-Meteo's key, and where they then answer.
CUSTOMER_ADDRESSES = {
    "era5": "https://customer-archive-api.open-meteo.com",
    "forecast": "https://customer-api.open-meteo.com",
}


def address_variable(service: str) -> str:
    """Return the name of the environment variable, and of QGIS's setting, for a base address."""
    return f"WINDMASS_{service.upper()}_URL"


def base_address(service: str, given: Mapping[str, str], *, has_key: bool) -> str:
    """Return a service's address: the given one, or else the environment's, or else the public."""
    unknown = sorted(set(given) - set(SERVICE_LABELS))
    if unknown:
        raise InputError(
            f"There is no service '{unknown[0]}'. Choose from {', '.join(SERVICE_LABELS)}."
        )
    usual = (CUSTOMER_ADDRESSES if has_key else PUBLIC_ADDRESSES)[service]
    address = given.get(service) or os.environ.get(address_variable(service)) or usual
    address = address.strip().rstrip("/")
    if not _is_plain(address):
        # The address is not repeated, since it may hold a password or a key.
        raise InputError(
            f"The address of {SERVICE_LABELS[service]} cannot be used. It must begin with https:// "
            "or http://, and have no password, query or space. Correct it in the Processing "
            f"options, or in the environment variable {address_variable(service)}."
        )
    return address


def checked_key(key: str | None) -> str | None:
    """Return Open-Meteo's key, from the environment if none is given."""
    key = (key or os.environ.get(KEY_VARIABLE) or "").strip()
    if not re.fullmatch(r"[!-~]*", key):
        raise InputError("Open-Meteo's key has spaces or unusual characters. Copy it again.")
    return key or None


def _is_plain(address: str) -> bool:
    try:
        parts = urlsplit(address)
        has_host = bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False
    return has_host and bool(re.fullmatch(r"https?://[^\s@?#]+", address)) and address.isascii()
