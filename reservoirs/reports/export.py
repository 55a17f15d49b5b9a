"""Whole studies as files: a report, a workbook, CSV, JSON, and a zip that can be imported."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from reservoirs.errors import InputError
from reservoirs.plots.units import Units
from reservoirs.reports.contents import Choices, Contents, Section, gather_contents, table_text
from reservoirs.reports.daily import DailyTable
from reservoirs.reports.long_csv import long_csv
from reservoirs.runs.archive import read_archive, read_listing, refusing_damage, write_archive
from reservoirs.runs.batches.archive import BATCH_FILE, BatchFile
from reservoirs.runs.store import Store
from reservoirs.studies.common.saving.saved import SavedStudy


@dataclass(frozen=True)
class Format:
    label: str
    media_type: str


FORMATS = {
    "html": Format("Report, to read or print (.html)", "text/html"),
    "xlsx": Format(
        "Workbook (.xlsx)", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
    ),
    "csv": Format("Every number in one table (.csv)", "text/csv"),
    "json": Format("Settings and results (.json)", "application/json"),
    "zip": Format("Everything, to keep or import (.zip)", "application/zip"),
}
DAILY = Format("Every simulated day, as CSV", "text/csv")


@dataclass(frozen=True)
class Imported:
    id: str
    name: str
    added: bool

    @property
    def sentence(self) -> str:
        return f"Imported “{self.name}”." if self.added else f"“{self.name}” is already here."


def export(
    studies: Sequence[SavedStudy],
    extension: str,
    units: Units = Units.US,
    choices: Choices | None = None,
) -> bytes:
    """The file's content. `extension` is a key of FORMATS."""
    studies = _each_once(studies)
    if extension == "json":
        return _json(studies)
    contents = gather_contents(studies, units, choices, every_panel=extension != "html")
    days = daily_table(studies, units, choices)
    if extension != "zip":
        return _render(contents, extension, days)
    files = {"report.html": _render(contents, "html"), "results.json": _json(studies)}
    files |= {f"results.{each}": _render(contents, each) for each in ("xlsx", "csv")}
    for saved in studies:
        if saved.study.record is not None:
            files[f"records/{saved.id}.csv"] = saved.study.record.to_csv(with_extras=True).encode()
    try:
        return write_archive(studies, files | _daily_files(days, days.fits_a_bundle))
    except InputError:  # too large with its days, which an import does not need
        return write_archive(studies, files | _daily_files(days, held=False))


def daily_table(
    studies: Sequence[SavedStudy], units: Units = Units.US, choices: Choices | None = None
) -> DailyTable:
    return DailyTable(_each_once(studies), (choices or Choices()).view(units))


def import_zip(store: Store, content: bytes, filename: str) -> list[Imported]:
    """Saves all of a zip's studies, or raises InputError and saves none."""
    studies = read_archive(content, filename, check=_check_it_shows)
    batch = None
    with refusing_damage(filename):
        if listing := read_listing(content, BATCH_FILE):
            batch = BatchFile.model_validate_json(listing)
            batch.check_holds({saved.id: saved.study.kind for saved in studies})
    places = store.restore(studies, batch.restore if batch else None)
    return [
        Imported(study_id, saved.name, added)
        for saved, (study_id, added) in zip(studies, places, strict=True)
    ]


def _each_once(studies: Sequence[SavedStudy]) -> list[SavedStudy]:
    return [summarized(saved) for saved in {each.id: each for each in studies}.values()]


def _daily_files(days: DailyTable, held: bool) -> dict[str, bytes]:
    files = {"days.csv": b"".join(days.csv())} if held and days.rows else {}
    if shortfall := days.shortfall(held):
        files["days-left-out.txt"] = f"{shortfall}\n".encode()
    return files


def summarized(saved: SavedStudy) -> SavedStudy:
    """The study with its summary, computed here if need be, since a file cannot wait."""
    return saved if saved.summary is not None else replace(saved, summary=saved.study.summarize())


def _check_it_shows(saved: SavedStudy) -> None:
    """Does what the pages will, so that a study which would break them is never saved."""
    _json([saved])
    contents = gather_contents([saved], Units.US, every_panel=True)
    for section in contents.sections:
        for table in section.tables:
            table_text(table)


def _json(studies: Sequence[SavedStudy]) -> bytes:
    described: list[Any] = [saved.describe() for saved in studies]
    whole = described[0] if len(studies) == 1 else {"studies": described}
    return json.dumps(whole, allow_nan=False).encode() + b"\n"


def _as_printed(contents: Contents) -> Contents:
    """The contents without the figures that only the page and the files of numbers have."""

    def printed(section: Section) -> Section:
        return replace(section, figures=[d for d in section.figures if d.panel.in_report])

    chapters = [replace(c, sections=list(map(printed, c.sections))) for c in contents.chapters]
    return replace(contents, chapters=chapters)


def _render(contents: Contents, extension: str, days: DailyTable | None = None) -> bytes:
    if extension == "html":
        from reservoirs.reports.report import report

        return report(_as_printed(contents)).encode()
    if extension == "xlsx":
        from reservoirs.reports.workbook import workbook

        return workbook(contents, days)
    if extension == "csv":
        # The byte-order mark tells Excel that the text is UTF-8.
        return long_csv(contents).encode("utf-8-sig")
    raise InputError(f"There is no .{extension} export. Choose from .{', .'.join(FORMATS)}.")
