"""Named columns of numbers against time, at whatever step their file has."""

from dataclasses import dataclass, field
from datetime import datetime

from algorithms.problem import Floats


@dataclass(frozen=True, eq=False)
class TimedTable:
    """Rows in order of time, with gaps as NaN.

    `seconds` run from `start`, which is None where the file gives elapsed time. `columns` are under
    their headings. A column whose heading states a flow, volume or level has been converted, and
    `units` has "cfs", "af" or "ft" for it; the others are as written, with "".
    """

    name: str  # its file's, never a path
    start: datetime | None
    seconds: Floats
    columns: dict[str, Floats]
    units: dict[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    synthetic: bool = False
