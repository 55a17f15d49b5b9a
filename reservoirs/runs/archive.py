"""Studies as a zip that another workspace can import. Nothing in it is pickled or unzipped to disk.

headrace.json               the version, and each study's name, settings and runs
studies/ID/record.bin       the record's series
studies/ID/inputs.bin       what was prepared from them
studies/ID/summary.bin      the references
studies/ID/runs/N.bin       each run's result
studies/ID/runs/N.json      its evaluations, if they are of the user's own model
batch.json                  the batch that the studies make, if any
"""

import io
import json
import logging
import math
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import UTC, date
from typing import Annotated, Any

import pandas as pd
from pydantic import AwareDatetime, BaseModel, ConfigDict, Field, TypeAdapter

from reservoirs.errors import InputError
from reservoirs.records import MAX_FILE_BYTES, ROLES, Record
from reservoirs.runs.packing import pack, unpack, unpack_result
from reservoirs.runs.reopening import pack_inputs, reopen_study
from reservoirs.studies import KINDS
from reservoirs.studies.common.running.journal import Evaluation
from reservoirs.studies.common.running.study import RunSpec
from reservoirs.studies.common.saving.saved import Run, SavedStudy, Status
from reservoirs.studies.common.settings.base import SettingValues

VERSION = 3
MAX_ZIP_BYTES = MAX_FILE_BYTES
MAX_UNPACKED_BYTES = 500_000_000
MAX_MEMBERS = 100_000
_MAX_MANIFEST_BYTES = 20_000_000
_MANIFEST = "headrace.json"
_FEWER = "Export fewer studies at a time."
_EVALUATIONS = TypeAdapter(list[Evaluation], config=ConfigDict(ser_json_inf_nan="constants"))
_log = logging.getLogger(__name__)

Line = Annotated[str, Field(max_length=1_000)]


class _Entry(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class _RecordEntry(_Entry):
    name: Line
    source: Line
    notes: tuple[str, ...]
    synthetic: bool
    first: date
    monthly: bool = False  # written only if true, so that earlier versions read daily records


class _RunEntry(_Entry):
    method: Line
    seed: int
    case: Line
    status: Status
    error: str | None


class _StudyEntry(_Entry):
    id: str = Field(pattern=r"^[0-9a-f]{8}$")
    kind: Line
    name: Line
    created: AwareDatetime
    software: Line
    record_key: Line
    notes: tuple[str, ...]
    warnings: tuple[str, ...] = ()  # since version 2
    settings: SettingValues
    record: _RecordEntry | None
    has_inputs: bool = False  # since version 3
    runs: list[_RunEntry] = Field(min_length=1)


class _ArchiveError(InputError):
    """A reason more exact than damage."""


def write_archive(studies: Sequence[SavedStudy], readable: Mapping[str, bytes]) -> bytes:
    """`readable` holds files for people, which importing ignores."""
    inputs = {saved.id: pack_inputs(saved.study) for saved in studies}
    entries = [_entry(each, bool(inputs[each.id])).model_dump(mode="json") for each in studies]
    for entry in entries:
        if entry["record"] and not entry["record"]["monthly"]:
            del entry["record"]["monthly"]
    members = {_MANIFEST: json.dumps({"version": VERSION, "studies": entries}, indent=1).encode()}
    for saved in studies:
        folder, record = f"studies/{saved.id}", saved.study.record
        if record is not None:
            series = {name: column.to_numpy() for name, column in record.every_column.items()}
            members[f"{folder}/record.bin"] = pack(series)
        if packed := inputs[saved.id]:
            members[f"{folder}/inputs.bin"] = packed
        members[f"{folder}/summary.bin"] = pack(saved.summary)
        for n, run in enumerate(saved.runs):
            members[f"{folder}/runs/{n}.bin"] = pack(run.result)
            if saved.study.keeps_evaluations and (evaluations := saved.evaluations(run.position)):
                members[f"{folder}/runs/{n}.json"] = _EVALUATIONS.dump_json(evaluations)
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        for name, content in (members | dict(readable)).items():
            archive.writestr(name, content)
        _check_sizes(archive, "The zip")  # never write what could not be imported
    check_zip_size(file.tell(), "The zip")
    return file.getvalue()


def check_zip_size(size_bytes: int, filename: str) -> None:
    if size_bytes > MAX_ZIP_BYTES:
        raise _ArchiveError(
            f"{filename} is over the limit of {MAX_ZIP_BYTES / 1e6:.0f} MB. {_FEWER}"
        )


def read_archive(
    content: bytes, filename: str, check: Callable[[SavedStudy], None]
) -> list[SavedStudy]:
    """Raises InputError unless every study is whole, and `check` raises for none of them."""
    check_zip_size(len(content), filename)
    with refusing_damage(filename):
        # Counted from the bytes, since opening a zip of a million entries is already slow.
        if content.count(b"PK\x01\x02") > 2 * MAX_MEMBERS:
            raise _ArchiveError(f"{filename} holds over {MAX_MEMBERS:,} files. {_FEWER}")
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            _check_sizes(archive, filename)
            studies = [_study(archive, entry) for entry in _entries(archive, filename)]
        for saved in studies:
            check(saved)
    return studies


def read_listing(content: bytes, name: str) -> bytes | None:
    """A small file of a zip that `read_archive` has accepted, if it has one of this name."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if name not in archive.NameToInfo:
            return None
        if archive.getinfo(name).file_size > _MAX_MANIFEST_BYTES:
            raise ValueError(f"{name} is too large.")
        return _read(archive, name)


@contextmanager
def refusing_damage(filename: str) -> Iterator[None]:
    try:
        yield
    except _ArchiveError:
        raise
    except Exception as error:  # damage can surface as any error, in any layer
        _log.debug("Could not import %s", filename, exc_info=error)
        raise InputError(
            f"{filename} is damaged, or is not a zip that Headrace made. Nothing was imported. "
            "Export the study again as a zip."
        ) from error


def _check_sizes(archive: zipfile.ZipFile, filename: str) -> None:
    members = archive.infolist()
    if len(members) > MAX_MEMBERS:
        raise _ArchiveError(f"{filename} holds over {MAX_MEMBERS:,} files. {_FEWER}")
    manifest_bytes = max((m.file_size for m in members if m.filename == _MANIFEST), default=0)
    if manifest_bytes > _MAX_MANIFEST_BYTES:
        raise _ArchiveError(f"{filename} lists too many runs. {_FEWER}")
    if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
        limit = f"{MAX_UNPACKED_BYTES / 1e6:.0f} MB"
        raise _ArchiveError(f"{filename} unpacks to over the limit of {limit}. {_FEWER}")


def _read(archive: zipfile.ZipFile, name: str) -> bytes:
    member = archive.getinfo(name)
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("Only deflate can be unpacked within a limit.")
    with archive.open(member) as file:
        return file.read(member.file_size + 1)  # no more than it declares, checksum included


def _read_packed(archive: zipfile.ZipFile, name: str) -> bytes:
    """Its arrays must fit in it: overlapping ones would multiply in memory."""
    packed, claimed = _read(archive, name), 0

    def count(item: dict[str, Any]) -> None:
        nonlocal claimed
        if "$array" in item:
            if min(item["shape"], default=0) < 0:
                raise ValueError("An array has a negative length.")
            claimed += math.prod(item["shape"])

    json.loads(packed[4 : 4 + int.from_bytes(packed[:4], "little")], object_hook=count)
    if claimed > len(packed):
        raise ValueError("Arrays overlap.")
    return packed


def _entries(archive: zipfile.ZipFile, filename: str) -> list[_StudyEntry]:
    manifest = json.loads(_read(archive, _MANIFEST))
    newer = _ArchiveError(f"{filename} comes from a newer Headrace. Upgrade Headrace to import it.")
    if type(manifest["version"]) is not int or manifest["version"] < 1:
        raise ValueError("The version is not a whole number from 1.")
    if manifest["version"] > VERSION:
        raise newer
    entries = [_StudyEntry.model_validate(entry) for entry in manifest["studies"]]
    if any(entry.kind not in KINDS for entry in entries):
        raise newer
    if not entries or len({entry.id for entry in entries}) < len(entries):
        raise ValueError("Studies are missing or repeated.")
    return entries


def _entry(saved: SavedStudy, has_inputs: bool) -> _StudyEntry:
    record, record_entry = saved.study.record, None
    if record is not None:
        header = {name: getattr(record, name) for name in _RecordEntry.model_fields}
        record_entry = _RecordEntry(**header)
    return _StudyEntry(
        id=saved.id,
        kind=saved.study.kind,
        name=saved.name,
        created=saved.created,
        software=saved.software,
        record_key=saved.record_key,
        notes=saved.notes,
        warnings=saved.input_warnings,
        settings=saved.study.settings.model_dump(mode="json"),
        record=record_entry,
        has_inputs=has_inputs,
        runs=[_RunEntry(**vars(r.spec), status=r.status, error=r.error) for r in saved.runs],
    )


def _study(archive: zipfile.ZipFile, entry: _StudyEntry) -> SavedStudy:
    folder, record = f"studies/{entry.id}", None
    if header := entry.record:
        frame = pd.DataFrame(unpack(_read_packed(archive, f"{folder}/record.bin")))
        frame.index = pd.date_range(header.first, periods=len(frame))
        series = [role.column for role in ROLES.values() if role.column in frame]
        record = Record(
            header.name,
            frame[series],
            header.source,
            header.notes,
            header.synthetic,
            header.monthly,
            frame.drop(columns=series),
        )
    inputs = _read_packed(archive, f"{folder}/inputs.bin") if entry.has_inputs else None
    study = reopen_study(entry.kind, json.dumps(entry.settings), record, inputs)
    specs = [RunSpec(run.method, run.seed, run.case) for run in entry.runs]
    if Counter(specs) != Counter(study.plan()):
        raise ValueError("The runs are not those that the settings ask for.")
    runs = tuple(
        Run(
            position,
            spec,
            Status.INTERRUPTED if run.status.active else run.status,
            unpack_result(_read_packed(archive, f"{folder}/runs/{position}.bin")),
            run.error,
        )
        for position, (spec, run) in enumerate(zip(specs, entry.runs, strict=True))
    )
    evaluations = [_evaluations(archive, f"{folder}/runs/{run.position}.json") for run in runs]
    study.check_evaluations([each for of_run in evaluations for each in of_run])
    return SavedStudy(
        id=entry.id,
        name=entry.name,
        created=entry.created.astimezone(UTC),
        software=entry.software,
        record_key=entry.record_key,
        notes=entry.notes,
        study=study,
        runs=runs,
        summary=unpack(_read_packed(archive, f"{folder}/summary.bin")),
        evaluations=evaluations.__getitem__,
        input_warnings=entry.warnings,
    )


def _evaluations(archive: zipfile.ZipFile, name: str) -> list[Evaluation]:
    return _EVALUATIONS.validate_json(_read(archive, name)) if name in archive.NameToInfo else []
