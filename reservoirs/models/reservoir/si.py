"""The SI spellings of a plant file's keys, and of any setting whose name ends in a unit."""

import re
from typing import Any

from reservoirs.records.units import FACTORS

_AF, _CFS, _FT = FACTORS["af"]["mcm"], FACTORS["cfs"]["m3/s"], FACTORS["ft"]["m"]
_SPELLINGS = {"mcm": ("af", _AF), "m3s": ("cfs", _CFS), "m": ("ft", _FT)}
_SI_KEY = re.compile(r"(.+[_-])(mcm|m3s|m)([_-]per[_-]day)?")
# What one SI unit of each column is worth. Days have no unit.
_TABLE_FACTORS = {
    "rating": (_AF, _FT),
    "tailwater": (_CFS, _FT),
    "outlet_capacity": (_AF, _CFS),
    "spillway": (_FT, _CFS),
    "fallback_rule_curve": (1.0, _AF),
    "least_release_by_season": (1.0, _CFS),
    "demand_by_season": (1.0, _CFS),
    "losses": (1.0, 1 / FACTORS["mm"]["in"]),
}


def us_spelling(key: str) -> tuple[str, float]:
    """The key in US units, and the factor for its value: `full_pool_af` for `full_pool_mcm`."""
    if not (match := _SI_KEY.fullmatch(key)):
        return key, 1.0
    unit, factor = _SPELLINGS[match[2]]
    return f"{match[1]}{unit}{match[3] or ''}", factor


def scaled(value: Any, factor: float) -> Any:
    """A number times the factor. What is no number stays as it is, for validation to refuse.

    Raises ValueError for text, which validation would read as a number in US units.
    """
    if isinstance(value, str) and factor != 1:
        raise ValueError("needs a number, without quotation marks")
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return value * factor if is_number and abs(value) < 1e300 else value


def us_table(key: str, table: Any) -> Any:
    """A table, or a tailwater's single level, that was given in SI units."""
    if key not in _TABLE_FACTORS:
        return table
    factors = _TABLE_FACTORS[key]
    if not isinstance(table, list):
        return scaled(table, factors[1]) if key == "tailwater" else table
    return [
        list(map(scaled, row, factors)) if isinstance(row, list) and len(row) == 2 else row
        for row in table
    ]
