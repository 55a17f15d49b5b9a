"""Values that once gave a raw error, a wrong message or blank results."""

import json
import math
import tomllib
from functools import reduce
from operator import getitem
from pathlib import Path

import pytest
import tomli_w

from reservoirs.errors import InputError
from reservoirs.models.operations.rules_file import SavedSupplyRule
from reservoirs.models.operations.tuning import tunable_hedging
from reservoirs.models.reservoir.file import read_plant_draft
from reservoirs.models.scenarios.reading import rules_from

RELEASE = Path(__file__).parents[1] / "release/2"
NO_NUMBERS = (True, False, math.nan, math.inf, -math.inf, 1e308, -1e308, 1e99, 10**400)


def rules(name, place=(), value=None):
    content = json.loads((RELEASE / f"rules/{name}.json").read_text())
    return changed(content, place, value) if place else content


def changed(content, place, value):
    reduce(getitem, place[:-1], content)[place[-1]] = value
    return content


def number_places(item, place=()):
    """The keys of each number, but only the first two rows of a list."""
    if isinstance(item, dict | list):
        for key in item if isinstance(item, dict) else range(min(len(item), 2)):
            yield from number_places(item[key], (*place, key))
    elif type(item) in (int, float):
        yield place


def test_every_number_of_a_plant_file_is_checked(tmp_path):
    text, path = (RELEASE / "plant.toml").read_text(), tmp_path / "plant.toml"
    for place in number_places(tomllib.loads(text)):
        for value in NO_NUMBERS if place == ("flood_drawdown",) else (*NO_NUMBERS, 1e-300):
            path.write_text(tomli_w.dumps(changed(tomllib.loads(text), place, value)))
            with pytest.raises(InputError, match=place[0].split("_")[0]):
                read_plant_draft(path)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("full_pool_af = 9e8", "full pool is more than any reservoir holds"),
        ("full_pool_mcm = 9e5", "full pool is more than any reservoir holds"),
        ('losses = [["01-01", 1e6]]', "losses in inches a day, row 1"),
        ('demand_by_season = [["01-01", 1e9]]', "demand_by_season, row 1"),
        ("full_pool_af = true", "full_pool_af cannot be true or false"),
        ("rating = [[0, 5], [true, 9]]", "rating, row 2, cannot be true or false"),
        ("rating = " + "[" * 600 + "]" * 600, "nested too deeply"),
        ("rating = " + "[" * 150 + "]" * 150, "rating, row 1"),
        ("full_pool_af = " + "9" * 5000, "too long"),
        ("full_pool_af = 0x" + "f" * 5000, "full_pool_af"),
        ("units = 0x" + "f" * 5000, "units"),
        ("a = 1\nb = 1\nc = 1", r"a is not a setting; b .* \(they are units"),
        ("9" * 5000 + " = 1", "is not a setting"),
    ],
    ids=lambda text: text[:24],
)
def test_a_plant_file_s_refusal_is_brief_and_names_the_cause(tmp_path, line, cause):
    (path := tmp_path / "plant.toml").write_text(f'name = "Synthetic"\n{line}\n')
    with pytest.raises(InputError, match=cause) as refused:
        read_plant_draft(path)
    assert len(str(refused.value)) < 700


@pytest.mark.parametrize("name", ["hedging", "tree", "gmt1"])
def test_every_number_of_a_file_of_rules_is_checked(name):
    for place in number_places(rules(name)):
        content = rules(name)
        for value in NO_NUMBERS:
            with pytest.raises(InputError):
                rules_from(changed(content, place, value))


@pytest.mark.parametrize("name", ["hedging", "gmt1"])
@pytest.mark.parametrize("version", [0, -1, True, "x", None, 99])
def test_only_a_later_version_asks_for_an_update(name, version):
    with pytest.raises(InputError, match="Update it" if version == 99 else "damaged"):
        rules_from(rules(name, ["version"], version))


@pytest.mark.parametrize(
    ("name", "place", "value"),
    [
        ("hedging", ("reservoir", "monthly_loss_cfs", 3), -1e9),
        ("hedging", ("reservoir", "monthly_loss_cfs", 3), "-1e308"),
        ("gmt1", ("seasons", "monthly_loss_af", 3), -1e15),
        ("gmt1", ("greatest_storage_af",), 0),
        ("gmt1", ("full_pool_af",), 1e15),
        ("ensemble", ("networks", "scale_cfs", 0), 1e-300),
    ],
)
def test_rules_for_a_lake_that_cannot_exist_are_refused(name, place, value):
    with pytest.raises(InputError, match=[key for key in place if isinstance(key, str)][-1]):
        rules_from(rules(name, place, value))


def test_hedging_can_be_tuned_for_a_pool_near_the_limit():
    content = rules("hedging", ("reservoir", "plant", "full_pool_af"), 9e8)
    tunable = tunable_hedging(SavedSupplyRule.from_dict(content).reservoir)
    assert all(9e8 < af <= 1e9 for _, af in tunable.rule_at(tunable.upper).trigger_af)
