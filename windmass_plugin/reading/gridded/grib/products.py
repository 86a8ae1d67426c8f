"""What a GRIB record holds, if it is a wind at a height above ground."""

from __future__ import annotations

from typing import NamedTuple

from ..fields import DAY_S, HOUR_S, Quantity
from .messages import Record
from .octets import TIME_UNITS_S, midnight, scaled, signed, unsigned

_NWS_GATEWAY, _ECMWF = 8, 98
# By table and number. These lie on the "surface", and only their number tells their height.
_ECMWF_WINDS = {
    (128, 165): (Quantity.U, 10.0),
    (128, 166): (Quantity.V, 10.0),
    (228, 246): (Quantity.U, 100.0),
    (228, 247): (Quantity.V, 100.0),
    (228, 239): (Quantity.U, 200.0),
    (228, 240): (Quantity.V, 200.0),
}
_IN_CODE_ORDER = (Quantity.DIRECTION, Quantity.SPEED, Quantity.U, Quantity.V)
# Edition 1: the WMO's tables, and those of JRA-55 and HARMONIE, which keep its numbers.
_WMO_TABLES = (1, 2, 3, 200, 253)
_WMO_WINDS = dict(enumerate(_IN_CODE_ORDER, 31))
_UNITS_1 = {**TIME_UNITS_S, 13: 900, 14: 1800, 254: 1}
_ECMWF_OPERATIONS = 1
_ECMWF_ENSEMBLE_MEAN_AND_SPREAD = (17, 18)
_ECMWF_MONTHLY_STREAMS = (1043, 1071, 1242, 1243)
# Edition 2.
_UNITS_2 = {**TIME_UNITS_S, 13: 1}
_ERROR_ESTIMATES = (6, 7)
_REANALYSIS_STATUSES = (3, 8, 9, 10, 11)
# The templates of a single model or member, each with the octet at which its period ends.
_PERIOD_OCTETS = {0: 0, 1: 0, 8: 35, 11: 38}


class Kind(NamedTuple):
    """What all the records of one field share."""

    quantity: Quantity
    height: float
    member: int
    mean_over_s: int
    is_reanalysis: bool
    centre: int


def wind_product(record: Record) -> tuple[Kind, int, int] | None:
    """Return a wind's kind, its run's start and its lead in seconds; None for anything else."""
    return _edition_1(record.product) if record.edition == 1 else _edition_2(record)


def _edition_1(product: bytes) -> tuple[Kind, int, int] | None:
    table, centre, number, level_type = product[3], product[4], product[8], product[9]
    is_ecmwf = _ECMWF in (centre, product[25])
    if is_ecmwf and (table, number) in _ECMWF_WINDS:
        quantity, height = _ECMWF_WINDS[table, number]
    elif table in _WMO_TABLES and number in _WMO_WINDS and level_type == 105:
        quantity, height = _WMO_WINDS[number], float(unsigned(product, 11, 2))
    else:
        return None
    year, month, day, hour, minute, unit, first, second, meaning = product[12:21]
    run = midnight((product[24] - 1) * 100 + year, month, day) + hour * HOUR_S + minute * 60
    unit_s = _UNITS_1[unit]
    if meaning in (0, 1, 10):
        lead, period = (first * 256 + second if meaning == 10 else first) * unit_s, 0
    elif meaning == 3:
        lead, period = (first + second) * unit_s // 2, (second - first) * unit_s
    elif meaning >= 51:
        # These are statistics over many runs.
        lead, period = 0, DAY_S
    else:
        return None
    member, is_reanalysis = 0, table == 200
    if is_ecmwf and len(product) >= 50:
        if product[42] in _ECMWF_ENSEMBLE_MEAN_AND_SPREAD:
            return None
        if unsigned(product, 44, 2) in _ECMWF_MONTHLY_STREAMS:
            period = DAY_S
        member, is_reanalysis = product[49], product[41] != _ECMWF_OPERATIONS
    return Kind(quantity, height, member, period, is_reanalysis, centre), run, lead


def _edition_2(record: Record) -> tuple[Kind, int, int] | None:
    discipline, origin, product = record.origin[0], record.origin[1:], record.product
    template, centre = unsigned(product, 8, 2), unsigned(origin, 6, 2)
    if template not in _PERIOD_OCTETS or unsigned(product, 12) in _ERROR_ESTIMATES:
        return None
    category, number = product[9:11]
    level_type, is_layer = unsigned(product, 23), unsigned(product, 29) != 255
    is_wind = (discipline, category) == (0, 2) and number < len(_IN_CODE_ORDER)
    if is_wind and level_type == 103 and not is_layer:
        quantity, height = _IN_CODE_ORDER[number], round(scaled(product, 24), 2)
    elif is_wind and level_type == 1 and centre == _NWS_GATEWAY:
        # NDFD's older files call the wind at 10 m the surface's.
        quantity, height = _IN_CODE_ORDER[number], 10.0
    elif discipline == 192 and centre == _ECMWF and (category, number) in _ECMWF_WINDS:
        quantity, height = _ECMWF_WINDS[category, number]
    else:
        return None
    run = _time(origin, 13)
    lead, period = signed(product, 19, 4) * _UNITS_2[unsigned(product, 18)], 0
    if octet := _PERIOD_OCTETS[template]:
        is_mean = unsigned(product, octet + 12) == 0
        if not is_mean:
            return None
        period = _time(product, octet) - run - lead
        lead += period // 2
    member = 0
    if template in (1, 11):
        is_control = unsigned(product, 35) in (0, 1)
        member = 0 if is_control else 1 + unsigned(product, 36)
    is_reanalysis = unsigned(origin, 20) in _REANALYSIS_STATUSES
    return Kind(quantity, height, member, period, is_reanalysis, centre), run, lead


def _time(section: bytes, octet: int) -> int:
    month, day, hour, minute, second = section[octet + 1 : octet + 6]
    return midnight(unsigned(section, octet, 2), month, day) + hour * HOUR_S + minute * 60 + second
