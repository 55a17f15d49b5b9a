"""The top of a lake's page: its description, and the questions that can be asked of it."""

from dataclasses import replace
from typing import Any

from dash import ALL, Dash, Input, Output, dcc, html, no_update

from reservoirs.dashboard import controls
from reservoirs.dashboard.components import Component, card
from reservoirs.dashboard.lake_section import lake_answers, lake_outputs, lake_section
from reservoirs.dashboard.lake_values import (
    LakePageValues,
    checked_lake,
    lake_page_parts,
    with_lake,
)
from reservoirs.dashboard.plant_help import plant_fields
from reservoirs.dashboard.record_picker import study_address
from reservoirs.errors import InputError
from reservoirs.plots.units import Units
from reservoirs.records import ROLES, Record
from reservoirs.records.roles import BALANCE_ROLES
from reservoirs.studies import KINDS
from reservoirs.studies.common.kind import StudyKind
from reservoirs.studies.common.settings.base import SettingsError
from reservoirs.studies.common.settings.lake_fields import has_lake
from reservoirs.text import listed


def overview(key: str, record: Record) -> Component:
    is_lake = any(map(record.has, BALANCE_ROLES))
    # Those that take rules start from a study that has rules.
    kinds = [kind for kind in KINDS.values() if kind.roles and not kind.takes_rules]
    rows = [
        _question(kind, key, _needs(kind, record))
        for kind in kinds
        if not _needs(kind, record) or (is_lake and has_lake(kind.study()))
    ]
    parts = []
    if is_lake:
        form = with_lake(LakePageValues("", Units.US, key, {}))  # `convert` follows at once
        parts = [dcc.Store(id=form.store_id, data=form.stored()), lake_section(form)]
    if rows:
        parts.append(card("What do you want to know?", html.Div(rows, className="rows questions")))
    return html.Div(parts, className="lake-overview")


def register(app: Dash) -> None:
    every = LakePageValues.id_of(ALL)

    @app.callback(
        output=[
            *(Output(every, name) for name in ("error", "description", "style")),
            *lake_outputs(LakePageValues),
        ],
        inputs={"parts": lake_page_parts(Input)},
    )
    def check(parts: list[Any]) -> tuple[Any, ...]:
        form, problems = LakePageValues.of(*parts), {}
        try:
            checked_lake(form)
        except SettingsError as error:
            problems = {path: form.units.worded(text) for path, text in error.problems.items()}
        except InputError as error:
            problems = {"plant": form.units.worded(str(error))}
        errors = [problems.get(path) for path in form.entries]
        return errors, *plant_fields(form, None), *lake_answers(form, None, problems, "")

    @app.callback(
        output=[
            Output(LakePageValues.store_id, "data"),
            Output(every, "value"),
            Output(every, "label"),
        ],
        inputs={"chosen": Input("units", "value"), "parts": lake_page_parts()},
    )
    def convert(chosen: str, parts: list[Any]) -> Any:
        form, units = LakePageValues.of(*parts), Units(chosen)
        labels = [controls.label(form.settings[path], units) for path in form.entries]
        entries = form.entries_in(units)
        values = [no_update if new == form.entries[p] else new for p, new in entries.items()]
        return replace(form, units=units).stored(), values, labels


def _needs(kind: StudyKind, record: Record) -> list[str]:
    """What the record lacks for this kind of study."""
    lacking = [ROLES[role].label.lower() for role in kind.roles if not record.has(role)]
    is_too_coarse = record.monthly and not kind.study().takes_monthly_records
    return lacking or (["daily data"] if is_too_coarse else [])


def _question(kind: StudyKind, key: str, needs: list[str]) -> Component:
    question = kind.question or kind.form().headline
    if needs:
        return html.Div(
            [question, html.Span(f"Needs {listed(needs)}", className="hint")], className="row"
        )
    name = html.Span(f"{kind.title} study", className="hint")
    return dcc.Link([question, name], href=study_address(kind.name, key), className="row")
