"""Run a study from a script."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from reservoirs.destinations import check_destination
from reservoirs.errors import InputError
from reservoirs.records import ReadOptions, Record, read_record
from reservoirs.records.files.reading import as_read_options
from reservoirs.runs.given_inputs import given_in
from reservoirs.runs.keywords import argument_setting, has_flag, script_settings
from reservoirs.runs.library import DEMO_KEY
from reservoirs.runs.preparing import prepare_study
from reservoirs.runs.script_folders import Folder, remember_folder
from reservoirs.runs.sources import FileSource
from reservoirs.runs.workspace import Workspace
from reservoirs.studies import study_kind
from reservoirs.studies.common.running.external_model import ExternalModelStudy
from reservoirs.studies.common.running.study import Study
from reservoirs.studies.common.saving.saved import SavedStudy, Status, StudyJson
from reservoirs.studies.common.settings.base import SettingValues
from reservoirs.studies.common.systems.plan_file import names_system

ScriptRecord: TypeAlias = Record | str | PathLike[str] | pd.DataFrame | pd.Series | None
_RULES_SUFFIXES = (".json", ".py", ".txt", ".xlsx")  # of either kind of rules


def run_study(
    kind: str,
    record: ScriptRecord = None,
    *,
    workspace: Folder = None,
    threads: int | None = None,
    scheduler: str | None = None,
    rules_out: str | PathLike[str] | None = None,
    **settings: Any,
) -> StudyJson:
    """Run a study to its end, save it in the workspace, and return what `--json` prints.

    `record` is a Record, a DataFrame, a file, a saved record's name or "demo". Settings have the
    names that `--set` takes, or those of the command's flags, and `read` holds the answers of
    `--read`. `scheduler` is the address of a Dask scheduler, to run on its workers.

    >>> study = run_study("hydropower", "demo", year=2010, optimizer="auto", efficiency=0.9)
    >>> study["runs"][0]["feasible"]
    True
    """
    outputs = study_kind(kind).outputs
    paths = {keyword: settings.pop(keyword, None) for keyword in outputs}
    arguments = _script_arguments(kind, record, settings)
    writers = [outputs[key](Path(path), arguments[1]) for key, path in paths.items() if path]
    if rules_out:
        _check_rules_out(kind, Path(rules_out), arguments[0])
    opened = Workspace(_path(workspace), threads=threads, scheduler=scheduler)
    try:
        saved = opened.runner.wait(start_study(opened, kind, *arguments))
    finally:
        opened.runner.close()
    remember_folder(saved.id, opened.folder)
    if rules_out:
        _write_first_rules(saved, Path(rules_out))
    for write in writers:
        write(saved)
    return saved.describe()


def start_study(
    workspace: Workspace,
    kind: str,
    record: Record | str | Path | None,
    given: Mapping[str, Any],
    read_options: ReadOptions | None = None,
) -> str:
    """Check a study's input, queue its runs and return its id."""
    record_key, study = _find_and_prepare(workspace, kind, record, given, read_options)
    if isinstance(study, ExternalModelStudy):
        workspace.model_files.remember(study.model)
    return workspace.runner.start(study, record_key)


def script_study(
    record: ScriptRecord, workspace: Folder, keywords: Mapping[str, Any], kind: str
) -> Study[Any]:
    """The study that `run_study` would run, neither started nor saved."""
    arguments = _script_arguments(kind, record, keywords)
    return _find_and_prepare(Workspace(_path(workspace)), kind, *arguments)[1]


def script_record(record: ScriptRecord, options: ReadOptions | None) -> Record | str | None:
    """A record, or the text by which the library finds one."""
    if record is None or isinstance(record, Record):
        return record
    return fspath(record) if isinstance(record, str | PathLike) else read_record(record, options)


def _path(workspace: Folder) -> Path | None:
    return Path(workspace) if workspace else None


def _script_arguments(
    kind: str, record: ScriptRecord, keywords: Mapping[str, Any]
) -> tuple[Record | str | None, SettingValues, ReadOptions | None]:
    keywords = dict(keywords)
    options = as_read_options(keywords.pop("read", None))
    source, setting = script_record(record, options), argument_setting(kind)
    if study_kind(kind).for_systems and names_system({"rules": source}):
        setting = "rules"
    if setting and setting not in keywords and isinstance(source, str) and source != DEMO_KEY:
        keywords[setting], source = source, None
    return source, script_settings(kind, keywords), options


def _find_and_prepare(
    workspace: Workspace,
    kind: str,
    record: Record | str | Path | None,
    given: Mapping[str, Any],
    read_options: ReadOptions | None,
) -> tuple[str, Study[Any]]:
    """The record's key in the library, if it has one, and the study."""
    study_class = study_kind(kind, names_system(given)).study()
    source = FileSource(workspace.holdings, given_in(given), read_options, record is None)
    given = study_class.find_saved(study_class.spelled_out(given), workspace.folder)
    given, record_key = study_class.read_files(given), ""
    if isinstance(record, str | Path):
        alone = replace(source, options_for_all=True)
        if taken := study_class.in_place_of_record(str(record), alone):
            given, record, source = taken | given, None, alone
    if isinstance(record, str | Path):
        record_key, record = workspace.library.find(
            str(record), read_options, study_kind(kind).roles
        )
    return record_key, prepare_study(workspace.plants, study_class, record, given, source)


def _check_rules_out(kind: str, path: Path, record: object) -> None:
    if not has_flag(kind, "rules_out"):
        raise InputError(f"rules_out: A {kind} study has no rules to write. Leave it out.")
    check_destination("rules_out", path, _RULES_SUFFIXES, [record] if type(record) is str else [])


def _write_first_rules(saved: SavedStudy, path: Path) -> None:
    runs = [(run.spec, run.result) for run in saved.runs]
    name, rules = next(iter(saved.study.fitted_rules(runs).items()))
    try:
        if saved.status is not Status.DONE:
            raise InputError("No rules were written, since a run did not finish.")
        if rules is None:
            raise InputError(f"{name} keeps no rules. Put another method first.")
        rules.save(path)
    except InputError as error:
        raise InputError(f"rules_out: {error} The study is saved as {saved.id}.") from error
