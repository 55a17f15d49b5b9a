"""Tuning and testing on drier copies of the periods, against plain simulations."""

from dataclasses import replace

import numpy as np
import pytest

from reservoirs import run_study
from reservoirs.models.operations.rules import StandardRule
from reservoirs.models.operations.simulation import simulate
from reservoirs.records import demo_record
from reservoirs.runs.workspace import Workspace
from reservoirs.studies.common.presenting.presenter import View
from reservoirs.studies.operations.form import form
from reservoirs.studies.operations.run_rules import kept_rule
from reservoirs.studies.operations.settings import OperationsSettings
from reservoirs.studies.presenters import present
from tests.studies.making import make_study

RECORD = demo_record().between("2008-10-01", "2014-09-30")
GIVEN = {"demand_by_season": "3000", "drier_percent": 20, "optimizers": ["dds"], "budget": 60}


def plain(period, rule, share):
    """The RMS shortage and peak release of one simulation, with this share of the inflow."""
    days = period.days
    days = replace(
        days, inflow_cfs=share * days.inflow_cfs, start_recent_cfs=share * days.start_recent_cfs
    )
    release_cfs = simulate(period.reservoir, rule, days, period.start_af).release_cfs
    shortage_cfs = np.maximum(days.demand_cfs - release_cfs, 0)
    return np.array([np.sqrt(np.mean(shortage_cfs**2)), release_cfs.max()])


def mean_of_both(period, rule):
    return (plain(period, rule, 1) + plain(period, rule, 0.8)) / 2


def test_best_is_the_mean_of_two_simulations_and_the_drier_test_is_shown():
    described = run_study("operate", RECORD, **GIVEN)
    saved = Workspace().store.load(described["id"])
    study = saved.study
    for run, shown in zip(saved.runs, described["runs"], strict=True):
        rule = kept_rule(run.result.details)
        assert shown["best"] == pytest.approx(mean_of_both(study.training, rule)[0])
        for key, period in study.periods.items():
            for name, share in ((key, 1), (f"drier_{key}", 0.8)):
                assert shown[name]["shortage_rms_cfs"] == pytest.approx(
                    plain(period, rule, share)[0]
                )
        assert shown["training"]["shortage_rms_cfs"] < shown["best"]
    assert saved.runs[-1].result.search.best == pytest.approx(shown["best"])
    page = present(saved, View())
    assert "With 20% less inflow in the unseen years" in page.finding()[-1]
    assert page.tiles()[-1].result.value == shown["drier_test"]["shortage_rms_cfs"]
    assert "20% drier unseen years" in page.tables()[1].title
    standard = mean_of_both(study.training, StandardRule())[0]
    assert page.measure().levels["Standard"] == pytest.approx(standard)


def test_a_trade_off_and_its_reference_are_means_too():
    given = GIVEN | {"objectives": ["shortage", "peak_release"], "optimizers": ["nsga2"]}
    saved = Workspace().store.load(run_study("operate", RECORD, **given)["id"])
    study, run = saved.study, saved.runs[-1]
    front = run.result.search.front
    rule = study.rule_at(run.spec, run.result, front.x[0])
    assert front.values[0] == pytest.approx(mean_of_both(study.training, rule))
    reference = study.reference_point("", [run.result])[1]
    assert reference == pytest.approx(mean_of_both(study.training, StandardRule()))


def test_an_untuned_rule_is_only_tested_on_drier_years():
    given = {"rules": ["standard"], "split": "no", "demand_by_season": "3000", "drier_percent": 20}
    described = run_study("operate", RECORD, **given)
    [run] = described["runs"]
    assert run["best"] == run["training"]["shortage_rms_cfs"]
    assert run["best"] < run["drier_training"]["shortage_rms_cfs"]
    page = present(Workspace().store.load(described["id"]), View())
    assert "With 20% less inflow in the studied years" in page.finding()[-1]


def test_only_the_page_starts_with_a_drier_copy():
    assert form().defaults["drier_percent"] == 15
    assert OperationsSettings.from_saved("{}").drier_percent == 0
    assert list(make_study("operate", RECORD).every_period) == ["test", "training"]
