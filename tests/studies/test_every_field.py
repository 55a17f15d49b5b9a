"""Each field of each study's form changes the result, or a warning says why it does not."""

from datetime import timedelta
from functools import cache

import pytest

from reservoirs.studies import KINDS
from reservoirs.studies.common.settings.building import value_at
from reservoirs.studies.common.settings.fields import optimizer_settings, settings_of
from tests.studies.every_kind import (
    build,
    clean_record,
    results,
    run,
    small_settings,
    write_rules,
)

# These cannot matter.
LABELS = {"name", "project", "author", "plant.name"}
NO_EFFECT = {
    "yield": {"seed"},  # nothing in these two is random
    "outlook": {"seed"},
    "flood": {"seed"},
    # The only other built-in forecast is of later years; the kind's own tests change these.
    "firo": {"forecast", "todays_forecast"},
    "optimize": {"timeout_s"},  # it ends a model that hangs, and this one never does
}
# Other values, for fields that start empty or that the usual change would not suit.
OTHER = {
    "plant.demand_by_season": "2500",
    "plant.least_release_by_season": "2900",
    "plant.full_pool_af": 1_100_000,
    "plant.safe_release_cfs": 9_000,
    "plant.losses": "none",
    "plant.year_starts": 4,
    "plant.rated_head_ft": 200,
    "plant.power_pool_af": 450_000,
    "plant.ramp_cfs_per_day": 300,
    "plant.outlet_capacity": "0, 500; 977000, 9000",
    "outlet_capacity": "0, 500; 977000, 9000",
    "hydropower:plant.outlet_capacity": "0, 9000",
    "plant.spillway": "400, 0; 480, 300000",
    "plant.crest_ft": 490,
    "flood:hydrograph": "demo-flood",
    "flood:first": "2015-01-01",
    "flood:last": "2010-01-01",
    "flood:column": "inflow",
    "flood:scales": "2",
    "start_level_ft": 400,
    "operate:drier_percent": 30,
    "monthly_prices": "10,20,30,40,50,60,70,80,90,100,110,120",
    "zones": "0.5: 400000",
    "start_storage_af": 300_000,
    "yield_cfs": 1_500,
    "level_af": 500_000,
    "full_pool_af": 700_000,
    "min_leaf_days": 900,
    "max_depth": 1,
    "max_terms": 1,
    "min_improvement": 0.5,
    "n_quantiles": 3,
    "n_folds": 2,
    "max_blocks": 2,
    "extra_inputs": "elevation_ft",
    "more_periods": "2016",
    "dead_pool_af": 450_000,
    "least_release_by_season": "2900",
    "least_release_cfs": 2_900,
    "test_from": "2012-04-01",
    "test_last": "2015-09-30",
    "system:system": {"junction": [{"name": "Weir", "inflow": 100}]},
    "system:test_first": "2012-10-01",
    "trade_off": ["City", "Farm"],
    "bounds": "UZK=0.7..0.75",
    "dimension": 5,
    "firo:design_floods": [{"hydrograph": "demo-flood", "forecast": "demo"}],
    "firo:first": "2013-10-01",
    "firo:last": "2015-09-30",
    "firo:plant.year_starts": 1,
    "firo:scales": "1",
    "forecast_pool_af": 650_000,
    "risk": "0.1",
    "test_years": "2013",
    "start": "2015-04-01",
    "hydropower:plant.fallback_rule_curve": "560000",
    "rules.least_release_cfs": 1_000,
    "rules.greatest_release_cfs": 9_000,
    "rules.final_storage_max": 0.95,
    "carryover_af": 600_000,
    "outlook:confidence_percent": 50,
    "outlook:forecast": "demo",
    "volume_af": (200_000, 300_000, 500_000),
    "volume_from": "12-01",
    "volume_to": "01-31",
    "outlook:last": "2013-09-30",
    "options.sc-sahel-plus.spread_tolerance": 0.1,
    "options.sc-sahel-plus.stall_shuffles": 2,
    "options.sc-sahel-plus.stall_percent": 99,
}
_LONG = {"budget": 100_000}
_TUNED = {"tune": True, "test_first": "2005-10-01", "test_last": "2007-09-30"}
# Other settings under which a field comes into play.
CONTEXT = {
    "outlook:volume_af": {"volume_from": "12-01", "volume_to": "01-31"},
    "hydropower:options.sc-sahel-plus.spread_tolerance": _LONG,
    "hydropower:options.sc-sahel-plus.scoring": _LONG,
    "hydropower:options.sc-sahel-plus.restore_dimensions": _LONG,
    "hydropower:options.sc-sahel-plus.stall_shuffles": _LONG | {"stall_percent": 99},
    "hydropower:options.sc-sahel-plus.stall_percent": _LONG | {"stall_shuffles": 2},
    "hydropower:options.sc-sahel-plus.restart": _LONG | {"spread_tolerance": 0.1},
} | {f"system:{name}": _TUNED for name in ("optimizers", "budget", "repeats", "seed")}


def fields(kind):
    settings_model = KINDS[kind].study().settings_model
    found = settings_of(settings_model)
    if kind == "hydropower":
        # Their fields are the same in every form, so one kind stands for all.
        found += optimizer_settings(settings_model.model_fields["optimizers"].default[0])
    return [each for each in found if each.path not in LABELS | NO_EFFECT.get(kind, set())]


def other_values(kind, setting, value, folder):
    """Values to try in turn. A choice has several, and one that changes something is enough."""
    if KINDS[kind].takes_rules and setting.path == "rules":
        return [write_rules(folder / "other.json", "standard")]
    if key := next((k for k in (f"{kind}:{setting.path}", setting.path) if k in OTHER), None):
        return [OTHER[key]]
    match setting.holding(value).kind:
        case "choice":
            return [each for each in setting.choices if each != value][:3]
        case "choices":
            return [[*value, next(each for each in setting.choices if each not in value)]]
        case "switch":
            return [not value]
    assert value not in (None, "", ()), f"Give {setting.path} a value in OTHER."
    match setting.kind:
        case "date":
            return [value + timedelta(5 if setting.name.endswith("first") else -5)]
        case "integer":
            return [value + 1 if value < 20 else value // 2]
        case "table":
            return [tuple((at, 0.9 * amount) for at, amount in value)]
    return [0.8 * value]


@pytest.fixture(scope="module")
def usual(tmp_path_factory):
    @cache
    def of(kind):
        settings = small_settings(kind, tmp_path_factory.mktemp(kind))
        saved = run(build(kind, clean_record(kind), settings))
        return settings, saved, results(saved)

    return of


def matters(kind, change, usual, context=None):
    settings, before, numbers = usual(kind)
    if context:
        before = run(build(kind, clean_record(kind), settings := settings | context))
        numbers = results(before)
    after = run(build(kind, clean_record(kind), settings | change))
    return not results(after).equals(numbers) or bool(set(after.warnings) - set(before.warnings))


@pytest.mark.parametrize(
    ("kind", "setting"),
    [pytest.param(kind, s, id=f"{kind}-{s.path}") for kind in KINDS for s in fields(kind)],
)
def test_a_field_changes_the_result_or_is_warned_of(kind, setting, usual, tmp_path):
    value = value_at(usual(kind)[1].study.settings.model_dump(), setting.path)
    others = other_values(kind, setting, value, tmp_path)
    context = CONTEXT.get(f"{kind}:{setting.path}")
    assert any(matters(kind, {setting.path: other}, usual, context) for other in others)


@pytest.mark.parametrize("kind", KINDS)
def test_a_label_changes_nothing(kind, usual):
    """So the test above can fail: a study run twice gives the same numbers."""
    assert not matters(kind, {"author": "A. Author"}, usual)
