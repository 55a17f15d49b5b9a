"""The results of any study, live while it runs. Everything comes from the store and the runner."""

from typing import Any

import dash_mantine_components as dmc
from dash import (
    ALL,
    ClientsideFunction,
    Dash,
    Input,
    Output,
    State,
    ctx,
    dcc,
    html,
    no_update,
    set_props,
)

from algorithms.compiler_process import StillCompiling, without_waiting
from reservoirs.dashboard import components
from reservoirs.dashboard.components import HIDDEN, Component, alert, aria, icon, shown_if
from reservoirs.dashboard.context import workspace
from reservoirs.dashboard.exports import export_menu
from reservoirs.dashboard.figure_card import (
    figure_card,
    height_style,
    on_screen,
    part,
    switch_control,
)
from reservoirs.dashboard.folded_list import list_beneath
from reservoirs.dashboard.pages.manual import address_for
from reservoirs.dashboard.panel_tools import chosen_records, chosen_switches, panel_tools
from reservoirs.dashboard.rules_picker import rules_links
from reservoirs.dashboard.stale_results import stale_notice
from reservoirs.dashboard.watching import viewing
from reservoirs.plots.labels import labelled
from reservoirs.plots.units import Units
from reservoirs.runs.store import NoSuchStudy
from reservoirs.studies.common.presenting.presenter import Presenter, View
from reservoirs.studies.common.saving.saved import SavedStudy, Status
from reservoirs.studies.presenters import present

_POLL_MS = 350  # counted from the last answer, so about two updates a second
_REPLAY_END = 100
_FOREVER, _NEVER = -1, 0
_UNFINISHED_MESSAGES = {
    Status.STOPPED: "You stopped this study. These are the best results found until then. "
    "Press Continue to go on from here.",
    Status.INTERRUPTED: "Headrace closed while this study ran. These are the last results that it "
    "saved. Press Continue to go on, to the result that it would have had.",
}


def results(saved: SavedStudy) -> Component:
    # The first refresh may wait for numba to load, so the header starts out filled in.
    active = saved.status.active
    status = html.Span(components.status_badge(saved.status), id="status", role="status")
    heading = [html.H2(saved.name, title=saved.name), status]
    if labelled(saved.name, saved.study.synthetic) != saved.name:
        heading.append(html.Span("Synthetic data", className="badge badge-synthetic"))
    presenter = present(saved)
    if len(saved.study.cases) > 1:
        heading.append(switch_control(presenter.case_switch))
    progress = html.Div(
        [
            html.Span(_progress_text(saved), id="progress-text", className="hint"),
            dmc.Progress(id="progress", value=0, w=160, **aria(label="Progress")),
            dmc.Button("Stop", id="stop", leftSection=icon("stop"), color="red", size="xs"),
        ],
        id="while-running",
        className="tools",
        style=shown_if(active),
    )
    slider = dmc.Slider(
        id="replay",
        value=_REPLAY_END,
        max=_REPLAY_END,
        step=2,
        label=None,
        thumbLabel="Replay the search",
        updatemode="drag",
        w=110,
    )
    replay = html.Div(
        [html.Span(id="replay-text", className="hint"), slider], id="replayer", className="tools"
    )
    compare = dcc.Link("Compare", href=f"/compare?studies={saved.id}", className="link-button")
    finished = html.Div(
        [
            replay,
            dmc.Button("Continue", id="continue", leftSection=icon("play"), size="xs"),
            html.Div(id="rules-links", className="tools", style=HIDDEN),
            export_menu([saved]),
            compare,
        ],
        id="when-finished",
        className="tools",
        style=HIDDEN,
    )
    return html.Section(
        [
            dcc.Store(id="study", data=saved.id),
            dcc.Interval(id="poll", interval=_POLL_MS, max_intervals=_NEVER),
            _batch_link(saved),
            html.Header([*heading, progress, finished], className="results-header"),
            stale_notice(),
            html.Div(id="alerts"),
            html.Div(
                html.P("Preparing the results…", className="hint"), id="tiles", className="tiles"
            ),
            html.Div(id="leading", className="stack"),
            html.Div(
                [figure_card(panel, extra=panel_tools(panel)) for panel in presenter.panels],
                className="figures",
            ),
            components.meanings_card(html.Div(id="meanings"), address_for(saved.study.kind)),
            html.Div(id="details", className="stack"),
        ],
        className="results synthetic" if saved.study.synthetic else "results",
        **aria(label="Results"),
    )


def register(app: Dash) -> None:
    @app.callback(
        output={
            "figures": Output(part("figure", ALL), "figure"),
            "heights": Output(part("figure", ALL), "style"),
            "lists": Output(part("list", ALL), "children"),
            "tiles": Output("tiles", "children"),
            "leading": Output("leading", "children"),
            "details": Output("details", "children"),
            "meanings": Output("meanings", "children"),
            "alerts": Output("alerts", "children"),
            "status": Output("status", "children"),
            "progress": Output("progress", "value"),
            "progress_text": Output("progress-text", "children"),
            "while_running": Output("while-running", "style"),
            "when_finished": Output("when-finished", "style"),
            "resumable": Output("continue", "style"),
            "rules_links": Output("rules-links", "children"),
            "has_rules": Output("rules-links", "style"),
            "replayer": Output("replayer", "style"),
            "replay_text": Output("replay-text", "children"),
            "polls": Output("poll", "max_intervals"),
        },
        inputs={
            "study_id": Input("study", "data"),
            "_tick": Input("poll", "n_intervals"),
            "units": Input("units", "value"),
            "replay": Input("replay", "value"),
            "picked": Input("picked", "data"),
            "switches": Input(part("switch", ALL), "value"),
            "switch_ids": State(part("switch", ALL), "id"),
        },
        # Dash drops an answer once it has asked again, so a busy server must not be asked twice.
        running=[(Output("poll", "disabled"), True, False)],
    )
    def refresh(
        study_id: str,
        _tick: int | None,
        units: str,
        replay: float,
        picked: Any,
        switches: list[str],
        switch_ids: list[dict[str, str]],
    ) -> dict[str, object]:
        keys = [output["id"]["key"] for output in ctx.outputs_grouping["figures"]]
        try:
            saved = workspace().runner.snapshot(study_id)
        except NoSuchStudy:
            return _unchanged_body(len(keys)) | _deleted()
        active = saved.status.active
        links = rules_links(saved, chosen_switches(switch_ids, switches), picked)
        header = {
            "rules_links": links,
            "has_rules": shown_if(links),
            "status": components.status_badge(saved.status),
            "progress": 100 * saved.fraction_done,
            "progress_text": _progress_text(saved),
            "while_running": shown_if(active),
            "when_finished": shown_if(not active),
            "resumable": shown_if(saved.status is not Status.DONE),
            "polls": _FOREVER if active or saved.summary is None else _NEVER,
        }
        chosen = chosen_switches(switch_ids, switches)
        try:
            with viewing(study_id, saved.fraction_done > 0), without_waiting(saved.study.label):
                return header | _body(saved, keys, Units(units), chosen, replay, picked)
        except StillCompiling:
            return header | _unchanged_body(len(keys)) | {"polls": _FOREVER}

    app.clientside_callback(
        ClientsideFunction("headrace", "pick"),
        Output("picked", "data"),
        Input(part("figure", ALL), "clickData"),
        State("picked", "data"),
        prevent_initial_call=True,
    )

    @app.callback(
        Output("stop", "disabled"),
        Input("stop", "n_clicks"),
        State("study", "data"),
        prevent_initial_call=True,
    )
    def stop(clicks: int | None, study_id: str) -> Any:
        if not clicks:
            return no_update
        workspace().runner.stop(study_id)
        return True

    @app.callback(Input("continue", "n_clicks"), State("study", "data"), prevent_initial_call=True)
    def resume(_clicks: int, study_id: str) -> None:
        workspace().runner.resume(study_id)
        set_props("stop", {"disabled": False})
        set_props("poll", {"max_intervals": _FOREVER})


def _batch_link(saved: SavedStudy) -> Component:
    batches = workspace().batches
    if not (batch_id := batches.batch_of(saved.id)):
        return None
    name = next((entry.name for entry in batches.entries() if entry.id == batch_id), "")
    link = dcc.Link(name, href=components.batch_address(batch_id))
    return html.P(["Part of the batch ", link], id="of-batch", className="hint")


def presenter_in_view(
    saved: SavedStudy, units: Units, switches: dict[str, str], replay: float, picked: Any
) -> Presenter:
    """The study as the page's controls show it."""
    moment = None
    if replay < _REPLAY_END and (moments := _moments(saved, switches)):
        moment = moments[int(replay / _REPLAY_END * (len(moments) - 1))]
    records = chosen_records(present(saved, View(switches=switches)))
    return present(saved, View(units, switches, moment, picked, records))


def _moments(saved: SavedStudy, switches: dict[str, str]) -> list[int]:
    return [] if saved.status.active else present(saved, View(switches=switches)).replay_moments()


def _body(
    saved: SavedStudy,
    keys: list[str],
    units: Units,
    switches: dict[str, str],
    replay: float,
    picked: Any,
) -> dict[str, object]:
    """The outputs that a presenter makes, for which it may need kernels."""
    presenter = presenter_in_view(saved, units, switches, replay, picked)
    moments, moment = _moments(saved, switches), presenter.view.replay_evaluations
    panels = {panel.key: panel for panel in presenter.panels}
    for switch in (switch for panel in panels.values() for switch in panel.switches):
        if switch.applies is not None:
            set_props(part("switch", switch.key), {"style": shown_if(switch.applies)})
    figures = {key: on_screen(presenter.figure(key), presenter.view_words(key)) for key in keys}
    notes = [presenter.units.worded(note) for note in presenter.notes()]
    tiles = [tile.in_units(units) for tile in presenter.tiles()]
    tables = [table.in_units(units) for table in presenter.tables()]
    details = [components.table_card(table) for table in tables if not table.leads_page]
    return {
        "figures": list(figures.values()),
        "heights": [height_style(panels[key], shown) for key, shown in figures.items()],
        "lists": [list_beneath(shown) for shown in figures.values()],
        "tiles": components.tiles(tiles),
        "leading": [components.table_card(table) for table in tables if table.leads_page],
        "meanings": components.meanings_list(tables, tiles, presenter.method_meanings()),
        "details": [*details, components.notes_card(notes)] if notes else details,
        "alerts": _alerts(presenter),
        "replayer": shown_if(len(moments) > 1),
        "replay_text": "Replay" if moment is None else f"After {moment:,} evaluations",
    }


def _unchanged_body(figure_count: int) -> dict[str, object]:
    """The same outputs, left as they are."""
    each_figure = dict.fromkeys(("figures", "heights", "lists"), [no_update] * figure_count)
    parts = ("tiles", "leading", "meanings", "details", "alerts", "replay_text")
    others = dict.fromkeys(parts, no_update)
    return {**each_figure, **others, "replayer": HIDDEN}


def _deleted() -> dict[str, object]:
    """The header and the alert of a study that was deleted while its page was open."""
    message = (
        "This study has been deleted, in another tab or from the command line. "
        "The form still has its settings: press Run to make it again."
    )
    return {
        **dict.fromkeys(("rules_links", "progress", "progress_text"), no_update),
        **dict.fromkeys(("has_rules", "while_running", "when_finished", "resumable"), HIDDEN),
        "status": html.Span("Deleted", className="badge badge-failed"),
        "alerts": alert(message, "warning"),
        "polls": _NEVER,
    }


def _alerts(presenter: Presenter) -> list[Component]:
    saved = presenter.saved
    alerts = []
    if errors := [run.error for run in saved.runs if run.error]:
        which = "The run" if len(saved.runs) == 1 else f"{len(errors)} of {len(saved.runs)} runs"
        remedy = "Press Continue to try again, or change the settings and press Run."
        alerts.append(alert(f"{which} failed. {errors[0].rstrip('.')}. {remedy}", "error"))
    if saved.status in _UNFINISHED_MESSAGES:
        alerts.append(alert(_UNFINISHED_MESSAGES[saved.status], "info"))
    return alerts + [alert(text, "warning") for text in presenter.shown_warnings()]


def _progress_text(saved: SavedStudy) -> str:
    if saved.status is Status.QUEUED:
        return "Waiting for earlier runs to finish"
    if saved.fraction_done == 0:
        return "Compiling, which is slow only the first time"
    finished = sum(not run.status.active for run in saved.runs)
    parts = [f"{finished} of {len(saved.runs)} runs finished"] if len(saved.runs) > 1 else []
    if (seconds := workspace().runner.seconds_left(saved.id)) is not None:
        parts.append(f"about {components.format_duration(seconds)} left")
    return ", ".join(parts)
