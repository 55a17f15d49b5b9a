"""Several files' records to one: a file a series, or one period after another."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import takewhile

import pandas as pd

from reservoirs.records.demo import DEMO_NAME, SYNTHETIC_NOTE
from reservoirs.records.demo_series import is_demo_data
from reservoirs.records.files.balance import with_storage_at_end_of_day
from reservoirs.records.files.extra_columns import one_value_a_day
from reservoirs.records.files.headings import parse_heading
from reservoirs.records.files.span import refuse_many_days
from reservoirs.records.options import AmbiguousFile, ReadContext
from reservoirs.records.record import Record
from reservoirs.records.roles import ROLES
from reservoirs.text import counted, listed

Reader = Callable[[ReadContext], Record]

_CHOICES = {
    "first": "Keep the value of the file given first",
    "last": "Keep the value of the file given last",
    "gap": "Leave a gap",
}


def read_and_join(readers: Mapping[str, Reader], reading: ReadContext) -> Record:
    """Read each file or sheet with its own answers, and put its name before its questions."""
    parts, stations = [], []
    for name, read in readers.items():
        file_reading = ReadContext(name, reading.options.for_file(name))
        try:
            parts.append(read(file_reading))
        except AmbiguousFile as error:
            questions = [replace(q, key=f"{name}:{q.key}") for q in error.questions]
            raise AmbiguousFile(error.filename, questions, error.preview) from None
        if any("storage_at" in own for own in reading.options.files.values()):
            parts[-1] = with_storage_at_end_of_day(
                parts[-1], file_reading.options.storage_at or "end"
            )
        stations += [file_reading.station] if file_reading.station else []
    reading.station = stations[0] if stations else None
    return join_records(parts, stations, reading)


def join_records(parts: Sequence[Record], stations: Sequence[str], reading: ReadContext) -> Record:
    """Return one record with the series and days of all the parts.

    `stations` are the names that the files themselves give, as opposed to file names.
    """
    if len(parts) == 1:
        return parts[0]
    first, last = min(part.first for part in parts), max(part.last for part in parts)
    refuse_many_days((last - first).days, reading)
    days = pd.date_range(first, last, unit="us")
    frame = pd.DataFrame(index=days)
    for role in ROLES.values():
        if with_series := [part for part in parts if role.column in part.frame]:
            frame[role.column] = _join_series(with_series, role.name, days, reading)
    reading.raise_if_ambiguous()

    notes = [f"Joined {listed([part.source for part in parts])}."]
    if len(named := list(dict.fromkeys(stations))) > 1:
        notes.append(f"The files name different stations: {listed(named)}. Check that they belong.")
    for part in parts:
        notes += [f"{part.source}: {note}" for note in part.notes if note != SYNTHETIC_NOTE]
    name = named[0] if named else _shared_name([part.name for part in parts])
    synthetic = any(part.synthetic for part in parts)
    monthly = any(part.monthly for part in parts)
    joined = Record(name, frame, reading.filename, (*notes, *reading.notes), synthetic, monthly)
    joined = replace(joined, extras=_join_extras(parts, reading))
    if is_demo_data(joined.frame):
        joined = replace(joined, name=DEMO_NAME, synthetic=True)
    if joined.synthetic:
        joined = replace(joined, notes=(SYNTHETIC_NOTE, *joined.notes))
    return joined


def _join_extras(parts: Sequence[Record], reading: ReadContext) -> pd.DataFrame:
    tables = [part.extras for part in parts if len(part.extras.columns)]
    return one_value_a_day(pd.concat(tables), reading) if tables else pd.DataFrame()


def _join_series(
    with_series: list[Record], name: str, days: pd.DatetimeIndex, reading: ReadContext
) -> pd.Series:
    role = ROLES[name]
    if len(with_series) == 1:
        return with_series[0].frame[role.column]
    table = pd.concat([part.frame[role.column].reindex(days) for part in with_series], axis=1)
    highest = table.max(axis=1)
    conflicting = highest - table.min(axis=1) > 1e-9 * highest.abs()
    answer = reading.options.duplicates
    if conflicting.any():
        given = table[conflicting].notna().any().tolist()
        sources = listed([part.source for part, has in zip(with_series, given, strict=True) if has])
        found = (
            f"{sources} disagree on {role.label.lower()} on "
            f"{counted(int(conflicting.sum()), 'day')}, from {conflicting.idxmax().date()}"
        )
        if answer:
            outcome = "left as gaps" if answer == "gap" else f"the {answer} file's value was kept"
            reading.notes.append(f"{found}: {outcome}.")
        elif not reading.questions:
            prompt = f"{found}. If they are of one reservoir, which value stands?"
            reading.ask("duplicates", prompt, _CHOICES)
    columns = [table.iloc[:, index] for index in range(len(with_series))]
    joined, *others = reversed(columns) if answer == "last" else columns
    for other in others:
        joined = joined.fillna(other)
    return joined.mask(conflicting) if answer == "gap" else joined


def _shared_name(names: list[str]) -> str:
    """The words that the files' names begin with, as in folsom_inflow and folsom_storage."""
    places = zip(*(re.split(r"[\W_]+", name) for name in names), strict=False)
    words = [place[0] for place in takewhile(lambda place: len(set(place)) == 1, places)]
    return " ".join(word for word in words if not parse_heading(word).role).strip() or names[0]
