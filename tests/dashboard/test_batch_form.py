"""A batch in a study's form, without a browser."""

from dataclasses import replace
from datetime import date
from urllib.parse import quote

import numpy as np
import pytest

from reservoirs.dashboard.batch_choice import (
    LAKES,
    VALUES,
    VARY,
    BatchChoice,
    asks_for_batch,
    converted_values,
    start_batch,
)
from reservoirs.dashboard.batch_section import batch_summary
from reservoirs.dashboard.varied_values import read_values, values_entry, variable_settings
from reservoirs.models.reservoir.description import ReservoirDescription
from reservoirs.plots.units import Units
from reservoirs.records import demo_record, read_record
from reservoirs.runs.page_settings import page_settings
from reservoirs.studies import KINDS
from reservoirs.studies.common.settings.base import SettingsError
from tests.dashboard.test_plant_form import opened_form
from tests.dashboard.test_study_form import finished, typed, with_record


def batch_form(form, lakes=(), **values):
    """`values` are by path, with __ for a dot."""
    paths = {name.replace("__", "."): entry for name, entry in values.items()}
    entries = {VALUES + path: entry for path, entry in paths.items()}
    return typed(form, **entries, **{LAKES: [quote(key) for key in lakes], VARY: list(paths)})


def words(component):
    if isinstance(component, list | tuple):
        return " ".join(" ".join(map(words, component)).split())
    return words(component.children) if hasattr(component, "children") else str(component or "")


def add_lakes(workspace):
    """Two synthetic lakes with different years. The second's wet season spans October."""
    first = demo_record().between("2003-10-01", "2008-09-30")
    frame = demo_record().between("2005-05-01", "2011-04-30").frame * 0.5
    second = replace(first, name="Half, shifted", frame=frame.shift(-150, freq="D"))
    return workspace.library.add(replace(first, name="First")), workspace.library.add(second)


@pytest.fixture
def lakes(workspace):
    return add_lakes(workspace)


def member_settings(workspace, form):
    cases = BatchChoice.of(form).cases()
    records = [workspace.library.get(case.record) for case in cases]
    return [
        page_settings(workspace.plants, form.study_class, record, case.settings)
        for case, record in zip(cases, records, strict=True)
    ]


@pytest.mark.parametrize("kind", ["hydropower", "releases", "operate", "yield"])
def test_each_lake_gets_what_its_own_form_would_give(workspace, lakes, kind):
    first, second = lakes
    described = ReservoirDescription(
        name="Described", dead_pool_af=20_000, least_release_by_season=(("01-01", 75),)
    )
    workspace.plants.save(described, workspace.library.get(second), {"zones": "0.5: 90000"})
    form = typed(opened_form(kind, first), seed="7", **{"plant.dead_pool_af": "123,000"})
    own, other = member_settings(workspace, batch_form(form, [second, first]))
    assert own == form.checked()
    assert other == typed(opened_form(kind, second), seed="7").checked()
    assert getattr(own, "plant", own).dead_pool_af == 123_000
    assert getattr(other, "plant", other).dead_pool_af == 20_000
    if kind != "hydropower":
        assert getattr(other, "plant", other).year_starts != 10  # only a form proposes this


def test_a_typed_date_reaches_every_lake_and_the_form_says_so(workspace, lakes):
    form = typed(opened_form("yield", lakes[0]), first="2005-10-01")
    form = batch_form(typed(form, **{"plant.dead_pool_af": "1,000"}), lakes[1:])
    own, other = member_settings(workspace, form)
    assert own.first == other.first == date(2005, 10, 1)
    assert own.last == date(2008, 9, 30) < other.last
    said = words(batch_summary(BatchChoice.of(form), 2))
    assert "Every lake gets “From” 2005-10-01." in said
    assert "Only First gets your changes to its dead pool." in said


def test_a_varied_safe_release_moves_the_drawdown_as_typing_it_does(workspace, lakes):
    form = batch_form(opened_form("yield", lakes[0]), lakes[1:], plant__safe_release_cfs="9e3 none")
    found = [
        (s.plant.safe_release_cfs, s.plant.flood_drawdown) for s in member_settings(workspace, form)
    ]
    usual = ReservoirDescription(name="Any").flood_drawdown
    assert found == [(9000, 1), (None, usual)] * 2


def test_members_equal_the_same_studies_run_singly(workspace, lakes):
    form = typed(opened_form("releases", lakes[0]), methods=["linear"])
    asked = batch_form(
        form, [lakes[1], "saved:Gone", "/etc/hostname"], plant__full_pool_af="1e6 2e6"
    )
    members = workspace.batches.wait(start_batch(asked)).members
    assert [member.is_refused for member in members] == [False] * 4 + [True] * 4
    assert "no longer at hand" in members[-1].error
    single = typed(with_record(form, lakes[1]), **{"plant.full_pool_af": "2e6"})
    alone, member = finished(workspace, single), workspace.store.load(members[3].study_id)
    assert member.study.settings == alone.study.settings
    assert member.describe()["runs"][0]["closed_loop"] == alone.describe()["runs"][0]["closed_loop"]


def test_extra_inputs_are_varied_a_line_at_a_time(workspace):
    frame = demo_record().frame.loc["2004-10":"2008-09"]
    frame = frame.assign(**{"snow depth": frame.index.day, "index": frame.index.month})
    form = typed(opened_form("releases", workspace.library.add(read_record(frame))), methods=["m5"])
    asked = batch_form(form, extra_inputs="none\nsnow depth\nsnow depth, index")
    assert BatchChoice.of(asked).checked_runs(1) == 3
    found = [settings.extra_inputs for settings in member_settings(workspace, asked)]
    assert found == [(), ("snow depth",), ("snow depth", "index")]
    assert BatchChoice.of(asked).cases()[0].varied == {"extra_inputs": "none"}
    with pytest.raises(SettingsError, match=r"snw cannot be used.*no column"):
        BatchChoice.of(batch_form(form, extra_inputs="none\nsnw")).checked_runs(1)


def test_the_days_kept_with_a_study_can_be_varied_on(workspace, lakes):
    saved = finished(workspace, opened_form("yield", lakes[0]))
    workspace.library.remove(lakes[0])
    form = opened_form("yield", saved=saved)
    batch = workspace.batches.wait(start_batch(batch_form(form, count_losses=["yes", "no"])))
    settings = workspace.store.load(batch.members[1].study_id).study.settings
    assert settings == typed(form, count_losses="no").study().settings


def test_the_count_of_runs_follows_a_value_that_adds_runs(workspace, lakes):
    form = typed(opened_form("hydropower", lakes[0]), optimizers=["dds", "sce-ua"], repeats="3")
    asked = batch_form(form, lakes[1:], more_periods="2005\n2005, 2006", budget="10, 20, 30")
    choice = BatchChoice.of(asked)
    # Two lakes, three budgets, two periods and then three, and six runs a period.
    assert (choice.studies, choice.checked_runs(6)) == (12, 2 * 3 * (2 + 3) * 6)


@pytest.mark.parametrize(
    ("values", "path", "message"),
    [
        ({"dimension": ""}, "dimension", "Enter the values"),
        ({"dimension": "2, x"}, "dimension", '"x" cannot be read'),
        ({"dimension": "2, 2.0"}, "dimension", "twice"),
        ({"seed": "1, 2", "budget": "10, 0, 5"}, "budget", "0 cannot be used. Enter at least 1."),
        ({"budget": "100,200"}, "budget", "Put a space"),
        ({"budget": "1,000,2,000"}, "budget", "Put a space"),
        ({"seed": " ".join(map(str, range(51)))}, "seed", "at most 50"),
        (
            {"seed": " ".join(map(str, range(50))), "budget": " ".join(map(str, range(1, 22)))},
            "seed",
            "1,050 studies",
        ),
        ({"budget": "1e9", "seed": "1 2 3 4 5 6"}, "seed", "evaluations, and a batch takes"),
    ],
)
def test_bad_values_and_too_large_a_batch_are_refused_at_a_field(workspace, values, path, message):
    with pytest.raises(SettingsError) as caught:
        start_batch(batch_form(opened_form("testbed"), **values))
    assert list(caught.value.problems) == [VALUES + path]
    assert message in caught.value.problems[VALUES + path]
    assert workspace.batches.entries() == []


def test_values_are_typed_in_the_page_s_units_and_follow_a_change_of_them(workspace, lakes):
    form = batch_form(opened_form("yield", lakes[0], units=Units.SI), yield_cfs="2.83168466; 0,5")
    assert BatchChoice.of(form).values["yield_cfs"] == [100, pytest.approx(17.65733)]
    assert converted_values(form, Units.US) == {VALUES + "yield_cfs": "100, 17.65733"}


def test_any_list_of_numbers_is_read_back_as_it_is_shown(workspace):
    setting, random = opened_form("cascade").settings["prices.firm"], np.random.default_rng(3)
    for _ in range(200):
        values = list({round(10 ** random.uniform(-3, 8), 2) for _ in range(4)})
        assert read_values(setting, values_entry(setting, values, Units.US), Units.US) == values


@pytest.mark.parametrize("kind", KINDS)
def test_every_form_opens_as_one_study_with_settings_to_vary(workspace, kind):
    form = opened_form(kind)
    offered = {each.path for group in variable_settings(form).values() for each in group}
    assert not asks_for_batch(form)
    assert (LAKES in form.entries) == bool(KINDS[kind].roles)
    assert "seed" in offered
    assert offered <= set(form.settings) - {"name", "optimizers", "rules"}


def test_only_settings_that_the_study_reads_are_offered(workspace, lakes):
    def offered(form):
        return {each.path for group in variable_settings(form).values() for each in group}

    form = typed(opened_form("operate", lakes[0]), optimizers=["dds"])
    search = offered(form) - offered(typed(form, rules=["standard"]))
    assert "budget" in search
    assert {path.rpartition(".")[0] for path in search - {"budget"}} == {"options.dds"}
    assert "plant.efficiency" in offered(form) - offered(opened_form("yield", lakes[0]))


def test_a_draft_keeps_the_batch(workspace, lakes):
    draft = batch_form(opened_form("yield", lakes[0]), lakes[1:], yield_cfs="100, 200")
    assert opened_form("yield", draft=draft).entries == draft.entries
