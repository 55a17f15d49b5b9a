"""A batch's page and its row in History, without a browser."""

import threading
import time
from dataclasses import replace

import pytest
from dash import no_update
from flask import Flask

from reservoirs.dashboard.batch_choice import start_batch
from reservoirs.dashboard.batch_members import best_runs, members_table
from reservoirs.dashboard.context import WORKSPACE_KEY
from reservoirs.dashboard.history_lines import history_lines
from reservoirs.dashboard.pages import batch as batch_page
from reservoirs.dashboard.pages.history import compare_query
from reservoirs.dashboard.results import results
from reservoirs.plots.units import Units
from reservoirs.runs.batches.saved import Member
from reservoirs.runs.run_table import RunRow
from reservoirs.runs.workspace import Workspace
from reservoirs.studies.common.saving.saved import Status
from reservoirs.studies.common.scores import RunScore
from reservoirs.studies.presenters import present
from tests.dashboard.test_batch_form import add_lakes, batch_form, words
from tests.dashboard.test_plant_form import opened_form
from tests.dashboard.test_study_form import finished


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """A workspace with one study, and then a batch of two lakes and a missing one."""
    app = Flask(__name__)
    app.config[WORKSPACE_KEY] = workspace = Workspace(tmp_path_factory.mktemp("batch"))
    with app.app_context():
        first, second = add_lakes(workspace)
        form = opened_form("yield", first)
        alone = finished(workspace, form)
        asked = batch_form(form, [second, "saved:Gone"], plant__dead_pool_af="81,071.32, 1e5")
        yield workspace, workspace.batches.wait(start_batch(asked)), alone
    workspace.runner.close()


def rows(table):
    return [[words(cell) for cell in row.children] for row in table.children[1].children]


def outputs(*asked):
    shown, is_active = batch_page.refresh(*asked)
    assert not is_active
    return shown


def links(component):
    return [each.href for each in component._traverse() if hasattr(each, "href")]


def test_a_row_has_its_study_s_result_or_its_reason(made):
    workspace, batch, _ = made
    shown = outputs(batch.id, "si", "All", 1, None)
    first, *_, last = rows(shown["members"])
    saved = workspace.store.load(batch.members[0].study_id)
    tiles = {tile.label: tile.in_units(Units.SI).value for tile in present(saved).tiles()}
    assert first[0] == "First"
    assert first[1] == "100"  # 81,071.32 af, in hm³
    assert first[2] == "Done"
    assert set(first[3:5]) == {tiles["Firm yield"], tiles["Yield as operated"]}
    assert last[2] == "Refused"
    assert "no longer at hand" in last[3]
    assert links(shown["members"]) == [f"/yield/{each}" for each in batch.study_ids]
    assert shown["progress_text"] == "4 of 6 studies done, 2 refused"


def test_rows_are_sent_again_only_when_they_change(made):
    batch = made[1]
    drawn = outputs(batch.id, "us", "All", 1, None)["drawn"]
    assert outputs(batch.id, "us", "All", 1, drawn)["members"] is no_update
    refused = outputs(batch.id, "us", "Refused or failed", 9, drawn)
    assert (len(rows(refused["members"])), refused["page"]) == (2, 1)


def test_a_deleted_batch_says_so_in_every_output(made):
    gone = outputs("absent", "us", "All", 1, None)
    assert gone.keys() == outputs(made[1].id, "us", "All", 1, None).keys()
    assert "deleted" in words(gone["alerts"])


def test_a_command_s_names_for_settings_are_understood(made):
    member = Member(0, "", {"dead_pool_af": "810713.2", "full_pool_mcm": "5"}, None, Status.QUEUED)
    table = members_table(replace(made[1], members=(member,)), [member], Units.SI)
    assert words(table.children[0]).startswith("Dead pool (hm³) full_pool_mcm")
    assert rows(table)[0][1:3] == ["5", "Queued"]


def test_the_result_is_the_best_median_of_feasible_runs_in_the_first_period():
    runs = [("A", "1", 9, False), ("A", "1", 1, True), ("B", "1", 2, True), ("B", "1", 4, True)]
    runs.append(("A", "2", 50, True))
    found = tuple(RunRow(m, m, 1, case, "", {"x": x, "feasible": ok}) for m, case, x, ok in runs)
    member = Member(0, "", {}, "id", Status.DONE, rows=found)
    score = RunScore("x", "X", "", "higher", "")
    assert best_runs(member, score) == list(found[2:4])
    assert best_runs(member, replace(score, better="lower")) == [found[1]]


def test_a_member_links_to_its_batch_and_an_experiment_to_its_findings(made, monkeypatch):
    workspace, batch, alone = made
    address, findings = f"/batches/{batch.id}", f"/dissertation?run={batch.id}"
    assert address in links(results(workspace.store.load(batch.study_ids[0])))
    assert address not in links(results(alone))
    assert findings not in links(batch_page.layout(batch.id))
    monkeypatch.setattr(workspace.batches, "load", lambda _: replace(batch, experiment="any"))
    assert findings in links(batch_page.layout(batch.id))


def test_history_has_one_line_for_a_batch_and_searches_within_it(made):
    workspace, batch, alone = made
    whole, single = history_lines(workspace, "")
    assert (whole.entry.id, single.entry.id) == (batch.id, alone.id)
    assert [each.id for each in whole.members] == batch.study_ids
    (found,) = history_lines(workspace, "shifted")
    assert found.is_found_within
    assert [each.id for each in found.members] == batch.study_ids[2:]
    assert history_lines(workspace, "absent") == []


def test_a_ticked_batch_is_compared_alone_or_as_its_studies(made):
    _, batch, alone = made
    assert compare_query([batch.id]) == f"?batch={batch.id}"
    ticked = [alone.id, batch.id, batch.study_ids[0]]
    assert compare_query(ticked) == f"?studies={','.join([alone.id, *batch.study_ids])}"


def test_a_study_is_not_done_before_its_summary_is(made, monkeypatch):
    workspace, earlier, _ = made
    form = opened_form("yield", workspace.store.load(earlier.study_ids[0]).record_key)
    summarize, may_end = form.study_class.summarize, threading.Event()
    monkeypatch.setattr(form.study_class, "summarize", lambda s: may_end.wait(60) and summarize(s))
    batch_id = start_batch(batch_form(form, [], plant__dead_pool_af="1000"))
    try:
        while not any(
            workspace.store.load(each).status is Status.DONE
            for each in workspace.batches.load(batch_id).study_ids
        ):
            assert workspace.batches.load(batch_id).status.active
            time.sleep(0.02)
        shown, is_active = batch_page.refresh(batch_id, "us", "All", 1, None)
        assert is_active
        may_end.set()
        workspace.batches.wait(batch_id)
        assert "cfs" in rows(outputs(batch_id, "us", "All", 1, shown["drawn"])["members"])[0][3]
    finally:
        may_end.set()
        workspace.batches.delete(batch_id)
