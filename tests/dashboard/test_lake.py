"""One description of a lake serves every study's form."""

from dataclasses import replace

import numpy as np
import pytest

from reservoirs.dashboard import curve_editor
from reservoirs.dashboard.lake_section import lake_answers
from reservoirs.dashboard.lake_values import (
    LakePageValues,
    as_a_form_gives,
    checked_lake,
    lake_changes,
    with_lake,
)
from reservoirs.plots.units import Units
from reservoirs.records import demo_record
from reservoirs.studies import study_kind
from reservoirs.studies.common.settings.base import SettingsError
from reservoirs.studies.common.settings.building import build_settings
from reservoirs.studies.common.settings.differences import differing_settings
from reservoirs.studies.common.settings.lake_fields import GROUPS, ZONES, lake_fields
from reservoirs.studies.common.settings.zones import parse_zones
from tests.dashboard.test_plant_form import opened_form, typing

KINDS = ("hydropower", "operate", "yield", "releases")


@pytest.fixture
def pond(workspace):
    """A synthetic lake too small to pass for one that has a shipped plant."""
    demo = demo_record()
    frame = demo.frame.loc["2010-10":"2016-09", ["inflow_cfs", "outflow_cfs", "storage_af"]] / 14
    return workspace.library.add_download(replace(demo, name="Pond", frame=frame))


@pytest.fixture
def describe(workspace):
    def save(key, zones="", **texts):
        form = typing(with_lake(LakePageValues("", Units.US, key, {})), **texts)
        plant, zones = checked_lake(with_zones(form, zones))
        workspace.plants.save(plant, form.record, {"zones": zones})

    return save


def with_zones(form, text):
    return replace(form, entries=form.entries | {"zones": text})


def words(part):
    if isinstance(part, list):
        return "".join(map(words, part))
    return part if isinstance(part, str) else words(getattr(part, "children", None) or "")


def summary(form):
    return words(lake_answers(form, form.study(), {}, "")[0])


def test_the_editor_has_every_field():
    grouped = [name for names in GROUPS.values() for name in names]
    every = [setting.name for setting in lake_fields(study_kind("yield").study())]
    assert sorted(["name", *grouped]) == sorted(every)


@pytest.mark.parametrize("kind", KINDS)
def test_a_study_starts_from_the_description_and_an_edit_is_its_own(pond, describe, kind):
    assert lake_changes(opened_form(kind, pond)) == lake_changes(opened_form(kind, "demo")) == []
    describe(pond, full_pool_af="150,000", dead_pool_af="9,000", least_release_by_season="12")
    form = opened_form(kind, pond)
    plant = form.study().simulated_lake.plant
    assert (plant.dead_pool_af, plant.full_pool_af) == (9_000, 150_000)
    assert plant.least_release_by_season == (("01-01", 12),)
    assert "9,000 to 150,000 af" in summary(form)
    assert "only" not in summary(form)
    assert "11.1 to 185.0 hm³" in summary(opened_form(kind, pond, units=Units.SI))

    raised = typing(form, full_pool_af="170000")
    assert "170,000 af" in summary(raised)
    assert "For this study only: full pool." in summary(raised)
    assert typing(form, year_starts="4").study().simulated_lake.plant.year_starts == 4
    assert opened_form(kind, pond).entries["plant.full_pool_af"] == "150,000"


def test_the_summary_gives_the_demand_that_is_simulated(pond):
    form = opened_form("operate", pond)
    periods = form.study().periods.values()
    mean_cfs = np.concatenate([period.days.demand_cfs for period in periods]).mean()
    assert f"mean {mean_cfs:.0f} cfs (proposed" in summary(form)
    assert "mean 123 cfs, as entered" in summary(typing(form, demand_by_season="123"))


def test_unfinished_edits_outlast_a_new_description_and_the_rest_follows_it(pond, describe):
    draft = typing(opened_form("yield", pond), dead_pool_af="5000")
    describe(pond, full_pool_af="150,000")
    plant = opened_form("yield", draft=draft).checked().plant
    assert (plant.dead_pool_af, plant.full_pool_af) == (5_000, 150_000)


@pytest.mark.parametrize("kind", ["yield", "releases"])
def test_run_again_keeps_its_lake_and_says_that_the_description_changed(
    workspace,
    pond,
    describe,
    kind,
):
    form = typing(opened_form(kind, pond), full_pool_af="160000")
    if kind == "releases":
        form = form.with_values({"methods": ["linear"]})
    saved = workspace.runner.wait(workspace.runner.start(form.study(), pond))
    assert "For this study only: full pool." in summary(opened_form(kind, saved=saved))
    describe(pond, full_pool_af="150,000")
    again = opened_form(kind, saved=saved)
    assert "160,000 af" in summary(again)
    assert "has changed since: full pool." in summary(again)
    assert differing_settings([saved.study.settings, again.checked()]) == []


@pytest.mark.parametrize(
    "texts",
    [
        {},
        {"least_release_by_season": ""},
        {"dead_pool_af": "0"},
        {"outlet_capacity": "", "full_pool_af": "1,100,000"},
        {"full_pool_af": ""},
    ],
)
def test_releases_holds_what_the_editor_shows_of_a_shipped_plant(workspace, texts):
    form = typing(opened_form("releases", "demo"), **texts)
    form = replace(form, entries=form.entries | {"first": "2016-10-01"})
    plant = form.study().plant
    for name in ("full_pool_af", "dead_pool_af", "least_release_by_season", "outlet_capacity"):
        assert getattr(plant, name) == form.value(f"plant.{name}")
    assert texts or not any(map(plant.is_typed, plant.origins))


def test_a_release_study_is_refused_at_the_lakes_field_and_a_commands_is_no_change(pond):
    form = opened_form("releases", pond)
    with pytest.raises(SettingsError) as refusal:
        typing(form, full_pool_af="150").study()
    assert list(refusal.value.problems) == ["plant.full_pool_af"]

    form = typing(form, least_release_by_season="12")
    given = {"least_release_cfs": 12, "methods": form.checked().methods, "max_terms": 5}
    study = form.study_class(build_settings(form.study_class, form.record, given), form.record)
    before = as_a_form_gives(study, form.record, form.checked())
    assert differing_settings([before, form.checked()]) == []


@pytest.mark.parametrize(
    "text",
    [
        "0.5: 01-01 20000, 07-01 30000; 80%: 60,000",
        "0.5, 01-01, 20000\n0.5, 07-01, 30000\n0.8, , 60000",
        "Share\tDay\tStorage\r\n50%\t1-Jan\t20,000\r\n50%\tJul 1\t30,000\r\n80%\t\t60,000\r\n",
        "Date\tZone 1 (50%)\tZone 2 (80%)\n1-Jul\t30,000\n1-Jan\t20,000\t60,000",
        "\t0.8\t0.5\n1/1\t60000\t20000\n7/1\t\t30000",
    ],
)
def test_zones_are_typed_or_pasted(text):
    low, high = parse_zones(text).zones
    assert (low.share, low.under_af) == (0.5, (("01-01", 20_000), ("07-01", 30_000)))
    assert (high.share, high.under_af) == (0.8, (("01-01", 60_000),))


@pytest.mark.parametrize("text", ["50\t20000", "0.5, 13-45, 100", "Day\t50%\n1-Jan\t1\t2"])
def test_a_faulty_row_of_zones_is_refused(text):
    with pytest.raises(ValueError, match=r"Row 1 is no zone|a share from 0 to 1"):
        parse_zones(text)


def test_zones_are_in_the_chosen_units_are_drawn_and_belong_to_their_lake(pond, describe):
    form = with_zones(opened_form("operate", pond, units=Units.SI), "50%\t37")
    zones_af = [zone.under_af[0][1] for zone in parse_zones(form.checked().zones).zones]
    assert zones_af == pytest.approx([37e6 / 1233.48184])
    assert curve_editor.drawn_zones(form)[0][0].under_af[0][1] == zones_af[0]
    assert curve_editor.zones_table(form, ())["rows"] == [["0.5", "01-01", "37"]]
    assert "Tick the Zones rule" in summary(form)
    assert "Tick" not in summary(form.with_values({"rules": ["zones"]}))
    assert replace(form, record_key="demo").checked().zones == ""

    describe(pond, zones="0.5: 30,000")
    assert opened_form("operate", pond).checked().zones == "0.5: 30000"
    assert opened_form("operate", "demo").entries[ZONES.path] == ""
