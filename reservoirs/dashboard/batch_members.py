"""A batch's members as a table. It is drawn from their stored rows, and opens no study."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import islice
from statistics import median

from dash import dcc, html

from algorithms.catalog import OPTIMIZERS
from reservoirs.amounts import Amount
from reservoirs.dashboard import controls
from reservoirs.dashboard.components import Component, status_badge, with_code
from reservoirs.dashboard.varied_values import value_words
from reservoirs.plots.tables import NO_VALUE
from reservoirs.plots.units import Units
from reservoirs.runs.batches.saved import Member, SavedBatch
from reservoirs.runs.run_table import RunRow
from reservoirs.studies import study_kind
from reservoirs.studies.common.saving.saved import Status
from reservoirs.studies.common.scores import RunScore
from reservoirs.studies.common.settings.building import matching_settings
from reservoirs.studies.common.settings.fields import Setting, optimizer_settings, settings_of
from reservoirs.studies.common.settings.lake_fields import lake_fields

_SHOWN_SCORES = 2
_TINY = 1e-4  # an error this small is shown with an exponent
# A filter's name -> whether it keeps a member.
FILTERS: dict[str, Callable[[Member], bool]] = {
    "All": lambda member: True,
    "Done": lambda member: member.status is Status.DONE,
    "Unfinished": lambda member: member.status not in (Status.DONE, Status.FAILED),
    "Refused or failed": lambda member: member.status is Status.FAILED,
    "With warnings": lambda member: bool(member.warnings),
}


def members_table(batch: SavedBatch, shown: Sequence[Member], units: Units) -> Component:
    varied = {key: _setting_named(batch.kind, key) for key in batch.varied}
    has_lakes = any(member.record for member in batch.members) or not varied
    scores = headline_scores(batch)
    titles: list[Component] = ["Lake"] if has_lakes else []
    titles += [controls.label(each, units) if each else key for key, each in varied.items()]
    results: list[Component] = [
        html.Span(s.label, title=s.meaning, className="explained") for s in scores
    ]
    titles += ["Status", *(results or ["Result"]), "Warnings"]
    head = html.Tr([html.Th(title, scope="col") for title in titles])
    rows = []
    for member in shown:
        names: list[Component] = [member.record or "Study"] if has_lakes else []
        names += [_value(each, member.varied.get(key, ""), units) for key, each in varied.items()]
        if member.study_id:
            names[0] = dcc.Link(names[0], href=f"/{batch.kind}/{member.study_id}")
        cells = [*map(html.Td, names), *_outcome(member, scores, units)]
        rows.append(html.Tr(cells, key=str(member.position)))
    return html.Table([html.Thead(head), html.Tbody(rows)], className="table members")


def headline_scores(batch: SavedBatch) -> list[RunScore]:
    """The first of its kind's scores that some finished member has."""
    rows = [row for m in batch.members if m.status is Status.DONE for row in m.rows]
    scores = study_kind(batch.kind).scores()
    known = (s for s in scores if any(s.of(row.values) is not None for row in rows))
    return list(islice(known, _SHOWN_SCORES))


def best_runs(member: Member, score: RunScore) -> list[RunRow]:
    """The feasible runs of the method with the best median, in the study's first period."""
    found = defaultdict(list)
    for row in member.rows:
        is_counted = row.case == member.rows[0].case and row.values.get("feasible") is not False
        if is_counted and score.of(row.values) is not None:
            found[row.method].append(row)
    best = min if score.better == "lower" else max
    return best(found.values(), key=lambda runs: _median(runs, score) or 0.0, default=[])


def _median(runs: list[RunRow], score: RunScore) -> float | None:
    values = [value for run in runs if (value := score.of(run.values)) is not None]
    return median(values) if values else None


def _outcome(member: Member, scores: list[RunScore], units: Units) -> list[Component]:
    badge, width = status_badge(member.status), max(len(scores), 1)
    if member.is_refused:
        badge.children = "Refused"
    if member.error:
        reason = with_code(units.worded(member.error))
        return [html.Td(badge), html.Td(reason, colSpan=width + 1, className="reason")]
    is_done, remark = member.status is Status.DONE, NO_VALUE
    if member.status is Status.RUNNING:
        remark = f"{member.fraction_done:.0%} of the way"
    elif is_done and all(row.values.get("feasible") is False for row in member.rows):
        remark = "No run kept the rules"
    results = [html.Td(remark, colSpan=width, className="hint")]
    if is_done and scores and (runs := best_runs(member, scores[0])):
        first, *others = (_number(_median(runs, score), score, units) for score in scores)
        which = html.Span(_which_runs(member, runs), className="hint")
        cells: list[Component] = [[html.B(first), which], *others]
        results = [html.Td(cell, className="result") for cell in cells]
    warnings: Component = NO_VALUE
    if member.warnings:
        texts = "\n".join(map(units.worded, member.warnings))
        warnings = html.Span(len(member.warnings), title=texts, className="badge badge-interrupted")
    return [html.Td(badge), *results, html.Td(warnings)]


def _number(value: float | None, score: RunScore, units: Units) -> str:
    if value is None:
        return NO_VALUE
    tiny_format = ".3g" if 0 < abs(value) < _TINY else ""
    return units.worded(Amount(value, score.unit, score.number_format or tiny_format))


def _which_runs(member: Member, runs: list[RunRow]) -> str:
    words = [runs[0].method_label] if len({row.method for row in member.rows}) > 1 else []
    if len(runs) > 1:
        words.append(f"median of {len(runs):,}")
    if (periods := len({row.case for row in member.rows})) > 1:
        words.append(f"first of {periods} periods")
    return ", ".join(words)


def _setting_named(kind: str, key: str) -> Setting | None:
    """A command may have given a bare name. One in SI units has no setting, and shows as given."""
    study = study_kind(kind).study()
    of_optimizers = tuple(each for name in OPTIMIZERS for each in optimizer_settings(name))
    groups = settings_of(study.settings_model), lake_fields(study), of_optimizers
    return next((each for group in groups for each in matching_settings(group, key)), None)


def _value(setting: Setting | None, text: str, units: Units) -> str:
    with suppress(ValueError):
        if setting and text:
            return value_words(setting, setting.parse(text), units)
    return text or NO_VALUE
