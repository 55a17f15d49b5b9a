"""Daily records of a reservoir, and the reading of them from files."""

from reservoirs.records.demo import DEMO_NAME, demo_record
from reservoirs.records.options import AmbiguousFile, Choice, Question, ReadOptions
from reservoirs.records.reading import MAX_FILE_BYTES, read_bytes, read_record
from reservoirs.records.record import ROLES, Record, Role
from reservoirs.records.units import AF_PER_CFS_DAY, M3_PER_AF, M3S_PER_CFS, M_PER_FT

__all__ = [
    "AF_PER_CFS_DAY",
    "DEMO_NAME",
    "M3S_PER_CFS",
    "M3_PER_AF",
    "MAX_FILE_BYTES",
    "M_PER_FT",
    "ROLES",
    "AmbiguousFile",
    "Choice",
    "Question",
    "ReadOptions",
    "Record",
    "Role",
    "demo_record",
    "read_bytes",
    "read_record",
]
