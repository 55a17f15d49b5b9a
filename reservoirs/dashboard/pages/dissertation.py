"""The dissertation's experiments: a button for each chapter, and what its runs found."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, MATCH, Dash, Input, Output, State, ctx, dcc, html, no_update, set_props
from dash.exceptions import PreventUpdate

from reservoirs.dashboard import experiment_results
from reservoirs.dashboard.components import (
    Component,
    aria,
    format_time,
    go_to,
    icon,
    status_badge,
    was_clicked,
    with_code,
)
from reservoirs.dashboard.context import workspace
from reservoirs.errors import InputError
from reservoirs.runs.experiments.duration import duration_words, expected_seconds
from reservoirs.runs.experiments.records import LakeRecord, find_records
from reservoirs.runs.experiments.runs import (
    ExperimentRun,
    find_run,
    progress_of,
    runs_of,
    start_experiment,
)
from reservoirs.studies import experiment_of, experiments
from reservoirs.studies.common.experiments.experiment import Experiment
from reservoirs.studies.common.saving.saved import Status

_POLL_MS = 5_000
_LISTED_RUNS = 5
_INTRODUCTION = (
    "Headrace grew from a dissertation (Rahnamay Naeini, 2019). Each button repeats one of its "
    "experiments on your records, redraws its figures, and tests its findings against the result."
)


def layout(query: dict[str, str]) -> Component:
    runs = {chapter: runs_of(workspace(), each) for chapter, each in experiments().items()}
    shown = _shown_run(runs, query)
    cards = [_card(each, runs[chapter], shown) for chapter, each in experiments().items()]
    return html.Div(
        [
            html.H1("Dissertation"),
            html.P(_INTRODUCTION, className="introduction"),
            html.Div(cards, className="chapters"),
            experiment_results.placeholder(shown) if shown else None,
        ],
        className="plain-page dissertation",
    )


def register(app: Dash) -> None:
    experiment_results.register(app)

    @app.callback(
        Input(_part("run-chapter", ALL), "n_clicks"),
        running=[(Output(_part("run-chapter", ALL), "loading"), True, False)],
        prevent_initial_call=True,
    )
    def start(_clicks: list[int | None]) -> None:
        if was_clicked():
            experiment = experiment_of(ctx.triggered_id["key"])
            records = find_records(workspace().library, experiment)
            run_id = start_experiment(workspace(), experiment, records)
            go_to("/dissertation", f"?chapter={experiment.chapter}&run={run_id}")

    @app.callback(
        Output(_part("run-state", MATCH), "children"),
        Output(_part("run-poll", MATCH), "disabled"),
        Output(_part("run-ended", MATCH), "data"),
        Input(_part("run-poll", MATCH), "n_intervals"),
        State(_part("run-poll", MATCH), "id"),
        prevent_initial_call=True,
    )
    def follow(_tick: int, own: dict[str, str]) -> tuple[Any, ...]:
        chapter, _, run_id = own["key"].partition("-")
        try:
            run = find_run(workspace(), experiment_of(chapter), run_id)
        except InputError:
            return "Deleted", True, no_update
        if run is None:
            raise PreventUpdate
        if not run.status.active:
            _offer_again(run.experiment)
        return _state(run), not run.status.active, no_update if run.status.active else True


def _shown_run(runs: dict[str, list[ExperimentRun]], query: dict[str, str]) -> ExperimentRun | None:
    """The run that the address names, else the newest of its chapter, else the newest of all."""
    chapter, run_id = query.get("chapter", ""), query.get("run", "")
    every = [run for key, each in runs.items() if chapter in ("", key) for run in each]
    if run_id and not (every := [run for run in every if run.id == run_id]):
        raise InputError("That run is not in the workspace. Choose Dissertation in the side bar.")
    return max(every, key=lambda run: run.created, default=None)


def _card(
    experiment: Experiment, runs: list[ExperimentRun], shown: ExperimentRun | None
) -> Component:
    records = find_records(workspace().library, experiment)
    found = sum(each.plan is not None for each in records)
    can_start, words = _readiness(experiment, records, runs)
    hint = html.Span(words, id=_part("run-hint", experiment.chapter), className="hint")
    button = dmc.Button(
        f"Run Chapter {experiment.chapter}{' again' if runs else ''}",
        id=_part("run-chapter", experiment.chapter),
        leftSection=icon("play"),
        variant="default" if runs else "filled",
        disabled=not can_start,
    )
    body = [
        html.P(experiment.description),
        html.Div([button, hint], className="tools chapter-start"),
        html.Ul(
            [_run_line(run, run == shown) for run in runs[:_LISTED_RUNS]], className="chapter-runs"
        ),
        html.Details(
            [
                html.Summary(f"Records found: {found} of {len(records)}"),
                html.Dl([part for each in records for part in _record_line(each)]),
            ],
            open=not runs or not found,
        ),
    ]
    title = f"Chapter {experiment.chapter}. {experiment.title}"
    return html.Section(
        [html.Header(html.H2(title)), html.Div(body, className="stack chapter-body")],
        className="card",
        **aria(label=title),
    )


def _readiness(
    experiment: Experiment, records: list[LakeRecord], runs: list[ExperimentRun]
) -> tuple[bool, str]:
    """Whether the chapter can be started, and the words beside its button."""
    if not any(each.plan for each in records):
        return False, "It needs a record first."
    if any(run.status.active for run in runs):
        return False, "It is running, and goes on if you leave this page."
    seconds = expected_seconds(experiment, records, workspace().runner.width)
    return True, f"It takes {duration_words(seconds)} on this machine."


def _offer_again(experiment: Experiment) -> None:
    records = find_records(workspace().library, experiment)
    can_start, words = _readiness(experiment, records, runs_of(workspace(), experiment))
    set_props(_part("run-chapter", experiment.chapter), {"disabled": not can_start})
    set_props(_part("run-hint", experiment.chapter), {"children": words})


def _record_line(found: LakeRecord) -> tuple[Component, Component]:
    what = html.Span(found.label) if found.plan else html.Span("Missing", className="missing")
    return html.Dt(found.lake.name), html.Dd(
        [what, html.Div(with_code(found.remark), className="hint")]
    )


def _run_line(run: ExperimentRun, is_shown: bool) -> Component:
    chapter, made = run.experiment.chapter, format_time(run.created)
    results = dcc.Link(f"Run of {made}", href=f"/dissertation?chapter={chapter}&run={run.id}")
    key = f"{chapter}-{run.id}"
    return html.Li(
        [
            html.B(f"Run of {made}, shown below") if is_shown else results,
            html.Span(_state(run), id=_part("run-state", key), className="tools"),
            dcc.Interval(
                id=_part("run-poll", key), interval=_POLL_MS, disabled=not run.status.active
            ),
            dcc.Store(id=_part("run-ended", key)),
        ],
        className="spread",
    )


def _state(run: ExperimentRun) -> list[Component]:
    """Its status, and a link to its own page, where it can be stopped and continued."""
    progress, action = "", "Open" if run.status is Status.DONE else "Continue"
    if run.status.active:
        fraction, seconds = progress_of(workspace(), run)
        left = "" if seconds is None else f", {duration_words(seconds)} left"
        progress, action = f"{fraction:.0%}{left}", "Watch or stop"
    section = "batches" if run.experiment.is_batch else run.experiment.kind
    return [
        html.Span(progress, className="hint"),
        status_badge(run.status),
        dcc.Link(action, href=f"/{section}/{run.id}"),
    ]


def _part(name: str, key: Any) -> dict[str, object]:
    return {"type": name, "key": key}
