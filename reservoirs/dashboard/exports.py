"""Download whole studies in any format, and import a zip of them."""

import base64
import secrets
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update, set_props

from reservoirs.dashboard.components import Component, alert, icon, study_count, was_clicked
from reservoirs.dashboard.context import workspace
from reservoirs.dashboard.figure_card import file_stem, part
from reservoirs.dashboard.panel_tools import chosen_records, chosen_switches
from reservoirs.errors import InputError
from reservoirs.plots.units import Units
from reservoirs.reports.contents import Choices, title_of
from reservoirs.reports.daily import DAILY_COMMAND, DailyTable, simulates_days
from reservoirs.reports.export import DAILY, FORMATS, Imported, daily_table, export, import_zip
from reservoirs.runs.archive import MAX_ZIP_BYTES
from reservoirs.studies.common.presenting.presenter import View
from reservoirs.studies.common.saving.saved import SavedStudy
from reservoirs.studies.common.settings.base import MAX_NAME_LENGTH
from reservoirs.studies.presenters import present

_DAYS = "days"  # in the menu, in place of an extension
_MOST_NAMED = 3
_MOST_DOWNLOADED_ROWS = 1_000_000  # a download passes through the page's memory


def export_menu(studies: Sequence[SavedStudy], choices: Choices | None = None) -> Component:
    """At most one to a page. It holds the `picked` store, which a click on a figure sets."""
    button = dmc.Button(
        "Export study" if len(studies) == 1 else "Export studies",
        id="export-studies",
        leftSection=icon("download"),
        variant="default",
        size="xs",
    )
    items = [dmc.MenuItem(each.label, id=_item(extension)) for extension, each in FORMATS.items()]
    if any(map(simulates_days, studies)):
        items.insert(list(FORMATS).index("json"), dmc.MenuItem(DAILY.label, id=_item(_DAYS)))
    labels = [
        dmc.TextInput(
            id=f"export-{name}",
            label=f"{name.capitalize()} on the report",
            placeholder="As set in the study",
            value="",
            size="xs",
            px="sm",
            pb="xs",
            inputProps={"maxLength": MAX_NAME_LENGTH},
        )
        for name in ("project", "author")
    ]
    menu = dmc.Menu(
        [dmc.MenuTarget(button), dmc.MenuDropdown([*items, dmc.MenuDivider(), *labels])],
        position="bottom-end",
        shadow="md",
    )
    exported = {"ids": [saved.id for saved in studies], "choices": asdict(choices or Choices())}
    stores = [dcc.Store(id="exported", data=exported), dcc.Store(id="picked")]
    return html.Div([menu, *stores, dcc.Download(id="export-file")])


def import_button() -> Component:
    """Its page needs an `upload-message` div and a `history-changed` store."""
    button = dmc.Button(
        "Import a zip", id="importing", leftSection=icon("upload"), variant="default", size="xs"
    )
    return dcc.Upload(
        button,
        id="import-zip",
        max_size=MAX_ZIP_BYTES,
        className="upload upload-zip",
        className_active="upload upload-zip upload-active",
        className_reject="upload upload-zip",
    )


def register(app: Dash) -> None:
    @app.callback(
        Output("export-file", "data"),
        Input(_item(ALL), "n_clicks"),
        State("exported", "data"),
        State("picked", "data"),
        State("units", "value"),
        State({"type": "form-changes", "for": ALL}, "data"),
        State(part("switch", ALL), "id"),
        State(part("switch", ALL), "value"),
        State("export-project", "value"),
        State("export-author", "value"),
        running=[(Output("export-studies", "loading"), True, False)],
        prevent_initial_call=True,
    )
    def download(
        _clicks: list[int | None],
        exported: dict[str, Any],
        picked: Any,
        units: str,
        form_changes: list[str | None],
        switch_ids: list[dict[str, str]],
        switch_values: list[str],
        project: str,
        author: str,
    ) -> Any:
        if not was_clicked():
            return no_update
        extension = ctx.triggered_id["format"]
        studies = [workspace().runner.snapshot(each) for each in exported["ids"]]
        if stale := tuple(filter(None, form_changes)):
            studies = [replace(s, input_warnings=s.input_warnings + stale) for s in studies]
        point = picked if isinstance(picked, list) else None  # else a rule, which is only marked
        switches = chosen_switches(switch_ids, switch_values)
        choices = replace(
            Choices(**exported["choices"]),
            point=point,
            switches=switches,
            records=chosen_records(present(studies[0], View(switches=switches))),
            project=project,
            author=author,
        )
        stem = file_stem(title_of(studies))
        if extension == _DAYS:
            content = _daily_csv(daily_table(studies, Units(units), choices))
            return dcc.send_bytes(content, f"{stem}-days.csv", DAILY.media_type)
        content = export(studies, extension, Units(units), choices)
        return dcc.send_bytes(content, f"{stem}.{extension}", FORMATS[extension].media_type)

    @app.callback(
        Input("import-zip", "contents"),
        State("import-zip", "filename"),
        running=[(Output("importing", "loading"), True, False)],
        prevent_initial_call=True,
    )
    def receive(contents: str | None, filename: str) -> None:
        if not contents:
            return
        try:
            content = base64.b64decode(contents.partition(",")[2])
            outcomes = import_zip(workspace().store, content, filename)
            message = alert(_imported(outcomes), "info", closable=True)
        except InputError as error:
            message = alert(str(error), "error", closable=True)
        change = secrets.token_hex(4)  # a new key also brings back an alert that was dismissed
        set_props("upload-message", {"children": html.Div(message, key=change)})
        set_props("history-changed", {"data": change})
        set_props("import-zip", {"contents": None})  # so that the same file can be chosen again


def _imported(outcomes: Sequence[Imported]) -> str:
    """A sentence a study, unless they are as many as a batch has."""
    if len(outcomes) <= _MOST_NAMED:
        return " ".join(each.sentence for each in outcomes)
    known = sum(not each.added for each in outcomes)
    others = f" {known:,} of the zip's were here already." if known else ""
    return f"Imported {study_count(len(outcomes) - known)}.{others}"


def _daily_csv(days: DailyTable) -> bytes:
    days.check_has_days()
    if days.rows > _MOST_DOWNLOADED_ROWS:
        ids = " ".join(saved.id for saved in days.studies)
        raise InputError(
            f"These runs have {days.rows:,} days, and a page can download "
            f"{_MOST_DOWNLOADED_ROWS:,}. Write them with {DAILY_COMMAND.replace('ID', ids)}."
        )
    return b"".join(days.csv())


def _item(extension: Any) -> dict[str, object]:
    return {"type": "export-as", "format": extension}
