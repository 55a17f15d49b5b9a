"""The units that files may use, and their exact factors to the units of a Record."""

SECONDS_PER_DAY = 86_400
M_PER_FT = 0.3048
M3S_PER_CFS = M_PER_FT**3
M3_PER_AF = 43_560 * M_PER_FT**3
AF_PER_CFS_DAY = SECONDS_PER_DAY / 43_560
M3_PER_US_GALLON = 231 * 0.0254**3
MM_PER_CFS_DAY_ON_KM2 = M3S_PER_CFS * SECONDS_PER_DAY / 1e3


# For each unit of a Record, what one of each other unit is worth. A row of a record is a day, so
# a volume in a column of flows is a volume a day.
VOLUMES_AF = {"af": 1.0, "taf": 1e3, "maf": 1e6, "m3": 1 / M3_PER_AF}
VOLUMES_AF |= {"ml": 1e3 / M3_PER_AF, "mcm": 1e6 / M3_PER_AF, "km3": 1e9 / M3_PER_AF}
VOLUMES_AF |= {"mg": 1e6 * M3_PER_US_GALLON / M3_PER_AF, "tmc": 1e9 / 43_560}
FACTORS: dict[str, dict[str, float]] = {
    "cfs": {"cfs": 1.0, "kcfs": 1e3, "m3/s": 1 / M3S_PER_CFS, "l/s": 1e-3 / M3S_PER_CFS}
    | {name: af / AF_PER_CFS_DAY for name, af in VOLUMES_AF.items() if name not in ("maf", "km3")},
    "af": VOLUMES_AF,
    "ft": {"ft": 1.0, "m": 1 / M_PER_FT},
    "mm": {"mm": 1.0, "cm": 10.0, "in": 25.4, "m": 1e3},
    "usd_per_mwh": {"usd_per_mwh": 1.0, "usd_per_kwh": 1e3, "cents_per_kwh": 10.0},
}

LABELS = {
    "cfs": "cubic feet a second",
    "kcfs": "thousand cubic feet a second",
    "m3/s": "cubic metres a second",
    "l/s": "litres a second",
    "af": "acre-feet",
    "taf": "thousand acre-feet",
    "maf": "million acre-feet",
    "m3": "cubic metres",
    "ml": "megalitres",
    "mcm": "million cubic metres",
    "km3": "cubic kilometres",
    "mg": "million US gallons",
    "tmc": "thousand million cubic feet",
    "ft": "feet",
    "m": "metres",
    "mm": "millimetres",
    "cm": "centimetres",
    "in": "inches",
    "usd_per_mwh": "dollars a MWh",
    "usd_per_kwh": "dollars a kWh",
    "cents_per_kwh": "cents a kWh",
}

# Files may write these too, and any volume or flow with a scale or a time: "10000*m3", "gal/min".
_OTHER_VOLUMES = {
    "l": (1e-3 / M3_PER_AF, "litres"),
    "ft3": (1 / 43_560, "cubic feet"),
    "gal": (M3_PER_US_GALLON / M3_PER_AF, "US gallons"),
    "imperial gal": (4.54609e-3 / M3_PER_AF, "imperial gallons"),
    "ha-m": (1e4 / M3_PER_AF, "hectare-metres"),
    "cfs-day": (AF_PER_CFS_DAY, "cfs-days"),
}
_ALL_VOLUMES_AF = VOLUMES_AF | {name: af for name, (af, _) in _OTHER_VOLUMES.items()}
_TIMES = {"": (SECONDS_PER_DAY, ""), "s": (1, " a second"), "min": (60, " a minute")}


def compose_unit(scale: float, base: str) -> str:
    """The name of a multiple of a unit."""
    return base if scale == 1 else f"{scale:.0f}*{base}"


def _parts(unit: str) -> tuple[float, str, str]:
    """A unit's scale, base and time."""
    scale, _, rest = unit.rpartition("*")
    base, _, time = rest.partition("/")
    return float(scale or 1), base, time


def is_volume(unit: str) -> bool:
    _, base, time = _parts(unit)
    return base in _ALL_VOLUMES_AF and not time


def unit_factor(unit: str, record_unit: str) -> float | None:
    """What one `unit` is worth in `record_unit`, or None if it does not convert."""
    if unit in FACTORS[record_unit]:
        return FACTORS[record_unit][unit]
    scale, base, time = _parts(unit)
    if record_unit == "af" and is_volume(unit):
        return scale * _ALL_VOLUMES_AF[base]
    if record_unit == "cfs" and base in _ALL_VOLUMES_AF:
        return scale * _ALL_VOLUMES_AF[base] * 43_560 / _TIMES[time][0]
    return scale if record_unit == base == "cfs" else None


def unit_label(unit: str, record_unit: str = "") -> str:
    """A unit in words, as it is meant in a column that a Record holds in `record_unit`."""
    label = LABELS.get(unit)
    if label is None:
        scale, base, time = _parts(unit)
        label = (LABELS.get(base) or _OTHER_VOLUMES[base][1]) + _TIMES[time][1]
        if scale != 1:
            label = f"units of {scale:,.0f} {label}"
    return f"{label} a day" if record_unit == "cfs" and is_volume(unit) else label
