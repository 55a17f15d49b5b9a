"""Numbers that stand for a missing value, told from real values that look like them."""

import numpy as np

from reservoirs.records.options import ReadContext
from reservoirs.records.roles import Role
from reservoirs.text import counted

_CERTAIN_CODES = (-9997, -9998, -9999, -9999.9, -9999.99, -99999, -999999, -9999999, -32768)
_NEGATIVE_CODES = (-99, -99.9, -99.99, -99.999, -901, -902, -999, -999.9, -999.99, -999.999)
_POSITIVE_CODES = (999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999, 9999999)
MISSING_CODES = _CERTAIN_CODES + _NEGATIVE_CODES
_FILL_VALUE_THRESHOLD = 1e19  # the fill values of NetCDF and HEC-DSS


def is_negative_code(values: np.ndarray) -> np.ndarray:
    """Return which values are a negative code or a fill value, for a series of unknown meaning."""
    return np.asarray(np.isin(values, MISSING_CODES) | (np.abs(values) > _FILL_VALUE_THRESHOLD))


def mask_missing_codes(
    values: np.ndarray, role: Role, reading: ReadContext, noun: str = "day"
) -> np.ndarray:
    """Values in date order and in the file's unit, with missing-value codes as NaN."""
    answer = reading.options.codes.get(role.name)
    suspect = np.isin(values, _CERTAIN_CODES + _NEGATIVE_CODES + _POSITIVE_CODES) | (
        np.abs(values) > _FILL_VALUE_THRESHOLD
    )
    others = np.where(suspect, np.nan, values)
    cleaned, undecided = values.copy(), []
    for code in np.unique(values[suspect]).tolist():
        rows = np.flatnonzero(values == code)
        meaning = _classify_code(code, rows, others, role)
        if answer:
            meaning = answer
        found = f"{role.label} is {code:.10g} on {counted(len(rows), noun)}"
        if meaning is None:
            undecided.append(found)
        elif meaning == "gap":
            cleaned[rows] = np.nan
            reading.notes.append(f"{found}: read as a missing-value code.")
        elif len(rows) > 1 and (code < 0 or code > 9000):
            reading.notes.append(f"{found}: kept as a real value, not a missing-value code.")
    if undecided:
        reading.ask(
            f"codes.{role.name}",
            f"{undecided[0]}, unlike the values around it. Is that a code for a missing value?",
            {"gap": "Yes: leave a gap", "value": "No: it is a real value"},
        )
    return cleaned


def _classify_code(code: float, rows: np.ndarray, others: np.ndarray, role: Role) -> str | None:
    """Return "gap" or "value", or None if the user must decide."""
    if code in _CERTAIN_CODES or abs(code) > _FILL_VALUE_THRESHOLD:
        return "gap"
    if code > 0:
        return "value" if _fits_neighbours(code, rows, others, role) else None
    if role.unit != "cfs":
        return "gap"
    # Flows computed from a water balance can be truly negative, and then others are too.
    similar = others[(others < code / 2) & (others > code * 2)]
    if len(similar) >= 5 * len(rows) and _could_be_chance(code, rows, others, similar):
        return "value"
    return "gap" if len(rows) > 2 * len(similar) and (len(rows) > 1 or code < -900) else None


def _could_be_chance(
    code: float, rows: np.ndarray, others: np.ndarray, similar: np.ndarray
) -> bool:
    """Whether a flow that has such negative values could well have hit this very number."""
    is_whole = (similar % 1 == 0).mean() > 0.5
    if is_whole and code % 1:
        return False
    beside = others[np.clip([rows - 1, rows + 1], 0, len(others) - 1)]
    if is_whole and (np.abs(beside / code - 1) < 0.25).any(axis=0).all():
        return True
    numbers_in_range = -1.5 * code * (1 if is_whole else 10)
    return bool(rows[0] > 0 and len(similar) / numbers_in_range > 0.02)


def _fits_neighbours(code: float, rows: np.ndarray, others: np.ndarray, role: Role) -> bool:
    """Whether every occurrence is near the value before it or the value after it."""
    known = np.flatnonzero(~np.isnan(others))
    if not known.size:
        return False
    after = np.searchsorted(known, rows)
    neighbours = others[known[np.clip([after - 1, after], 0, len(known) - 1)]]
    ratio = {"af": 1.2, "ft": 1.02}.get(role.unit, 3.0)
    near = (neighbours > code / ratio) & (neighbours < code * ratio)
    if code < 1000 and role.unit in ("af", "cfs"):
        return len(rows) < 3 or bool(near.any(axis=0).all())
    return bool(near.any(axis=0).all())
