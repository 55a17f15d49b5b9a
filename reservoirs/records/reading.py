"""From a file to a Record."""

import io
from pathlib import Path

import pandas as pd

from reservoirs.errors import InputError
from reservoirs.records.record import ROLES, Record

_CDEC = {"INFLOW": "inflow", "OUTFLOW": "outflow", "STORAGE": "storage", "EVAP": "evaporation"}
_CDEC |= {"TOC STO": "top_of_conservation", "RES ELE": "elevation"}


def read_record(source: str | Path, options: None = None) -> Record:
    return read_bytes(Path(source).read_bytes(), Path(source).name, options)


def read_bytes(content: bytes, filename: str, options: None = None) -> Record:
    table = pd.read_csv(io.BytesIO(content), index_col=0, parse_dates=True)
    names = {role.column: role.column for role in ROLES.values()}
    for column in table:
        names.update((column, ROLES[role].column) for key, role in _CDEC.items() if key in column)
    frame = table[[column for column in table if column in names]].rename(columns=names)
    if frame.empty:
        raise InputError(f"{filename} has no series. Name a column inflow_cfs or storage_af.")
    return Record(Path(filename).stem, frame.asfreq("D"), Path(filename).name)
