import random
from datetime import date

import pytest

from algorithms.catalog import OPTIMIZERS
from reservoirs.records import demo_record
from reservoirs.studies import KINDS, study_kind
from reservoirs.studies.common.settings.base import SettingsError
from reservoirs.studies.common.settings.building import unknown_setting
from reservoirs.studies.common.settings.fields import (
    optimizer_settings,
    parse_number,
    parse_table,
    settings_of,
)
from reservoirs.studies.operations.settings import OperationsSettings
from tests.studies.making import hydropower_study


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("1,500", 1500),
        ("1e6", 1e6),
        (" 1 500.5", 1500.5),
        ("0,85", 0.85),
        ("0,850", 0.85),
        ("−3", -3),
        ("1,000,000", 1e6),
    ],
)
def test_numbers_read_as_people_type_them(text, number):
    assert parse_number(text) == number


@pytest.mark.parametrize("text", ["", "nan", "inf", "1,50,0", "1e999", "ten"])
def test_what_is_no_number_is_refused(text):
    with pytest.raises(ValueError, match="Enter a number"):
        parse_number(text)


def test_any_number_survives_its_own_spelling():
    rng = random.Random(1)
    for number in (round(rng.uniform(-1, 1) * 10 ** rng.randint(0, 8), 3) for _ in range(500)):
        assert parse_number(f"{number:,}") == number


def test_tables_read_typed_or_pasted():
    expected = ((48000, 305), (93000, 332.5))
    for text in (
        "48000, 305\n93000, 332.5",
        "48,000\t305\r\n93,000\t332.5\n",
        "48000,305;93e3 332.5",
    ):
        assert parse_table(text, ("af", "ft")) == expected
    with pytest.raises(ValueError, match="Row 2 needs two values"):
        parse_table("1, 2\n3", ("af", "ft"))


def test_every_setting_has_help_unless_its_label_says_all():
    every = [s for kind in KINDS for s in settings_of(study_kind(kind).study().settings_model)]
    every += [s for name in OPTIMIZERS for s in optimizer_settings(name)]
    plain = {"From", "To", "Test from", "Test to", "Inflow from", "Inflow to", "Rules"}
    plain |= {"Optimizers", "Model", "Score", "System"}
    assert {setting.title for setting in every if not setting.help} <= plain


def test_a_bare_name_finds_its_setting():
    settings = hydropower_study(
        optimizers="sc-sahel,sce-ua", efficiency="0.9", complexes="12", **{"sce-ua.steps": 5}
    ).settings
    assert settings.plant.efficiency == 0.9
    assert settings.plant.capacity_mw == 198.7
    assert [options["complexes"] for options in settings.options.values()] == [12, 12]
    assert [options["steps"] for options in settings.options.values()] == [None, 5]


def test_every_bad_setting_is_named_at_once():
    with pytest.raises(SettingsError) as caught:
        hydropower_study(budget="0", efficiency="2", first="1/4/15", eficiency="1", complexes="1.5")
    problems = caught.value.problems
    assert problems["budget"] == "Enter at least 1."
    assert problems["plant.efficiency"] == "Enter at most 1."
    assert "year-month-day" in problems["first"]
    assert "Did you mean efficiency?" in problems["eficiency"]
    assert problems["options.sc-sahel.complexes"] == "Enter a whole number."


def test_an_unknown_setting_is_offered_those_of_its_first_word():
    settings = settings_of(OperationsSettings)
    assert "demand_by_season" in unknown_setting("demand_cfs", settings)


def test_the_default_period_is_one_that_the_record_covers():
    settings = hydropower_study(demo_record().between("2003-01-01", "2006-05-01")).settings
    assert (settings.first, settings.last) == (date(2005, 4, 1), date(2005, 6, 30))
    settings = hydropower_study(demo_record().between("2003-07-01", "2003-08-01")).settings
    assert (settings.first, settings.last) == (date(2003, 7, 2), date(2003, 8, 1))


def test_repeat_k_uses_seed_plus_k():
    plan = hydropower_study(optimizers=["sce-ua", "sc-de"], repeats=2, seed=7).plan()
    assert [(spec.method, spec.seed) for spec in plan] == [
        ("sce-ua", 7), ("sc-de", 7), ("sce-ua", 8), ("sc-de", 8),
    ]  # fmt: skip
