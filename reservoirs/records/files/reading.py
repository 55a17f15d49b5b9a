"""From files to a Record: each goes to the reader of its kind, and the results are joined."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from io import IOBase
from os import PathLike
from pathlib import Path, PureWindowsPath
from typing import Any, TypeAlias

import pandas as pd

from reservoirs.errors import InputError
from reservoirs.records.agencies.replies import is_reply, read_replies
from reservoirs.records.agencies.saved_levels import is_levels_reply, with_saved_levels
from reservoirs.records.demo import SYNTHETIC_NOTE
from reservoirs.records.files.balance import with_storage_at_end_of_day
from reservoirs.records.files.cells import split_cells
from reservoirs.records.files.dss import is_dss, read_dss
from reservoirs.records.files.frames import frame_as_file
from reservoirs.records.files.joining import Reader, read_and_join
from reservoirs.records.files.rdb import translate_rdb_headings
from reservoirs.records.files.series import record_from_grid
from reservoirs.records.files.text import RECORD_LIMIT, FileLimit, decode
from reservoirs.records.files.workbook import is_workbook, read_workbook
from reservoirs.records.options import ReadContext, ReadOptions
from reservoirs.records.record import Record
from reservoirs.text import check_characters, listed

RECORD_SUFFIXES = (".csv", ".tsv", ".txt", ".rdb", ".json", ".xlsx", ".xlsm", ".xls", ".dss")

Source: TypeAlias = str | PathLike[str] | pd.DataFrame | pd.Series
_MAX_NAME_LENGTH = 255  # as for a file


def read_record(
    source: Source | Sequence[Source],
    options: ReadOptions | Mapping[str, Any] | None = None,
    *,
    name: str | None = None,
    synthetic: bool = False,
) -> Record:
    """Read a file, DataFrame or Series of daily series, or join several into one record.

    `options` may be the answers that `--read` takes, as `{"units.storage": "mcm"}`. `name` replaces
    the record's own, and `synthetic` labels it so wherever it shows.

    Raises `AmbiguousFile` where a source could mean two things, and `InputError` where it cannot
    be read.
    """
    is_one = isinstance(source, str | PathLike | pd.DataFrame | pd.Series | Mapping | IOBase)
    sources = [source] if is_one or not isinstance(source, Iterable) else source
    record = read_files(list(map(_as_file, sources)), as_read_options(options))
    if name is not None:
        check_characters(str(name), "The name")
        if len(str(name)) > _MAX_NAME_LENGTH:
            raise InputError(f"The name is too long. Use {_MAX_NAME_LENGTH} characters at most.")
        record = replace(record, name=" ".join(str(name).split()) or record.name)
    if synthetic and not record.synthetic:
        record = replace(record, synthetic=True, notes=(SYNTHETIC_NOTE, *record.notes))
    return record


def as_read_options(options: ReadOptions | Mapping[str, Any] | None) -> ReadOptions | None:
    if not isinstance(options, Mapping):
        return options
    answers: dict[str, str] = {}
    for key, value in options.items():
        by_role = {f".{role}": v for role, v in value.items()} if isinstance(value, Mapping) else {}
        answers |= {key + role: str(v) for role, v in (by_role or {"": value}).items()}
    return ReadOptions().answered(answers)


def read_bytes(content: bytes, filename: str, options: ReadOptions | None = None) -> Record:
    """Read a file's content, as `read_record` does."""
    return read_files([(filename, content)], options)


def read_files(files: Sequence[tuple[str, bytes]], options: ReadOptions | None = None) -> Record:
    """Join files, each a name and its content, into one record.

    With several files, the key of a question about one of them starts with its name and a colon.
    """
    if not files:
        raise InputError("No file was given. Choose one or more.")
    named = by_distinct_name(files)
    options = options or ReadOptions()
    for wanted in options.files:
        if not any(f"{wanted}:".startswith(f"{name}:") for name in named) and len(named) > 1:
            raise InputError(f"No file is named {wanted}. Use {listed(list(named), 'or')}.")
    for name, content in named.items():
        refuse_if_large(len(content), name)
    levels = [(name, content) for name, content in named.items() if is_levels_reply(content)]
    if not levels:
        return _read_series(named, options)
    # Levels come last, since those in feet need the other files' storage and elevation.
    others = {name: content for name, content in named.items() if name not in dict(levels)}
    answers = {name: own for name, own in options.files.items() if name not in dict(levels)}
    record = _read_series(others, options.model_copy(update={"files": answers})) if others else None
    name = levels[0][0]
    return with_saved_levels(record, levels, ReadContext(name, options.for_file(name)))


def _read_series(named: dict[str, bytes], options: ReadOptions) -> Record:
    # An agency's replies are read together, since a day may straddle two pages.
    replies = [(name, content) for name, content in named.items() if is_reply(content)]
    readers: dict[str, Reader] = {}
    for name, content in named.items():
        if name not in dict(replies):
            readers[name] = partial(_read_file, content)
        elif name == replies[0][0]:
            readers[name] = partial(_read_replies, replies)
    if len(readers) == 1:
        [(name, read)] = readers.items()
        # Keys without this file's name may be those of its sheets.
        file_options = options.for_file(name)
        options = file_options.model_copy(update={"files": options.files | file_options.files})
        record = read(ReadContext(name, options))
    else:
        record = read_and_join(readers, ReadContext(listed(list(named), most=3), options))
    if any("storage_at" in own for key, own in options.files.items() if [key] != list(readers)):
        return record  # each file was moved by its own answer
    # An agency's own times say when its storage was read.
    usual = "end" if len(replies) == len(named) else None
    return with_storage_at_end_of_day(record, options.storage_at or usual)


def _read_replies(replies: list[tuple[str, bytes]], reading: ReadContext) -> Record:
    record = read_replies(replies, reading)
    reading.station = record.name
    return record


def _read_file(content: bytes, reading: ReadContext) -> Record:
    if is_workbook(content):
        return read_workbook(content, reading)
    if is_dss(content):
        return read_dss(content, reading)
    text = translate_rdb_headings(decode(content, reading), reading)
    return record_from_grid(split_cells(text, reading), reading)


def by_distinct_name(files: Sequence[tuple[str, bytes]]) -> dict[str, bytes]:
    named: dict[str, bytes] = {}
    for filename, content in files:
        # A Windows path splits on both kinds of slash, and some browsers send one.
        # A name in an old code page reaches Python as text that cannot be saved.
        path = PureWindowsPath(filename.encode(errors="replace").decode())
        name, copy = path.name or "record", 1
        while name in named:
            copy += 1
            name = f"{path.stem} ({copy}){path.suffix}"
        named[name] = content
    return named


def _as_file(source: object) -> tuple[str, bytes]:
    if isinstance(source, pd.DataFrame | pd.Series):
        return frame_as_file(source)
    if isinstance(source, str | PathLike):
        return Path(source).name, file_content(Path(source))
    raise InputError(
        f"A record cannot be read from a value of type {type(source).__name__}. Give a file's "
        "path, or a pandas DataFrame or Series with dates."
    )


def file_content(path: Path, limit: FileLimit = RECORD_LIMIT) -> bytes:
    try:
        refuse_if_large(path.stat().st_size, path.name, limit)
        with path.open("rb") as file:
            return file.read(limit.size_bytes + 1)  # a pipe has no size to check beforehand
    except FileNotFoundError:
        raise InputError(f"There is no file {path}. Check its name and folder.") from None
    except IsADirectoryError:
        raise InputError(f"{path} is a folder. Name a file in it.") from None
    except OSError as error:
        raise InputError(
            f"{path} cannot be opened: {error.strerror}. Check its name and permissions."
        ) from None


def refuse_if_large(size: int, filename: str, limit: FileLimit = RECORD_LIMIT) -> None:
    if size > limit.size_bytes:
        raise InputError(
            f"{filename} is over the limit of {limit.size_bytes // 10**6} MB. {limit.remedy}"
        )
