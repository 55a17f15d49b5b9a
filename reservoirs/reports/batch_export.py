"""A batch as one file."""

import codecs
import json

from reservoirs.errors import InputError
from reservoirs.plots.spreadsheet import to_csv
from reservoirs.plots.tables import Column, Table
from reservoirs.plots.units import Units
from reservoirs.reports.batch_report import batch_report, batch_tables
from reservoirs.reports.export import FORMATS, summarized
from reservoirs.runs.archive import write_archive
from reservoirs.runs.batches.api import describe_batch
from reservoirs.runs.batches.archive import BATCH_FILE, BatchFile
from reservoirs.runs.batches.saved import SavedBatch, batch_table
from reservoirs.runs.workspace import Workspace
from reservoirs.studies.common.saving.saved import SavedStudy


def export_batch(
    workspace: Workspace, batch: SavedBatch, extension: str, units: Units = Units.US
) -> bytes:
    """The file's content. `extension` is a key of FORMATS."""
    if extension == "csv":
        return codecs.BOM_UTF8 + table_csv(batch)  # which tells Excel that the text is UTF-8
    if extension == "json":
        return json.dumps(describe_batch(workspace.store, batch), allow_nan=False).encode() + b"\n"
    if extension == "html":
        return batch_report(workspace, batch, units).encode()
    if extension == "xlsx":
        from reservoirs.reports.workbook import workbook_of_tables

        own = [members_table(batch), _runs_table(batch), _warnings_table(batch)]
        return workbook_of_tables([*batch_tables(batch, units), *own])
    if extension == "zip":
        files = {"runs.csv": export_batch(workspace, batch, "csv")}
        files[BATCH_FILE] = BatchFile.of(batch).model_dump_json(indent=1).encode()
        return write_archive(list(map(summarized, member_studies(workspace, batch))), files)
    raise InputError(f"There is no .{extension} export. Choose from .{', .'.join(FORMATS)}.")


def member_studies(workspace: Workspace, batch: SavedBatch) -> list[SavedStudy]:
    if not batch.study_ids:
        raise InputError("None of this batch's studies has started. Let it run, or resume it.")
    return [workspace.store.load(study_id) for study_id in batch.study_ids]


def table_csv(batch: SavedBatch) -> bytes:
    table = _runs_table(batch)
    return to_csv([[column.name for column in table.columns], *table.rows]).encode()


def _runs_table(batch: SavedBatch) -> Table:
    frame = batch_table(batch).convert_dtypes().astype(object)
    rows = frame.where(frame.notna(), None).to_numpy().tolist()
    return Table("Runs", tuple(map(Column, frame)), list(map(tuple, rows)))


def _warnings_table(batch: SavedBatch) -> Table:
    rows = [(each.label, text) for each in batch.members for text in each.warnings]
    return Table("Warnings", (Column("Case"), Column("Warning")), rows)


def members_table(batch: SavedBatch) -> Table:
    rows = [
        (
            each.label,
            each.study_id or "",
            "refused" if each.is_refused else each.status.value,
            len(each.warnings),
            each.error or "",
        )
        for each in batch.members
    ]
    warnings = Column("Warnings", ",d", meaning="What to read on the study's own page.")
    columns = (Column("Case"), Column("Study"), Column("Status"), warnings, Column("Reason"))
    return Table("The batch's studies", columns, rows)
