"""A saved batch from Python."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from reservoirs import open_batch, open_study, run_batch
from reservoirs.errors import InputError
from reservoirs.records import demo_record
from reservoirs.runs.store import Store

OPTIMIZERS = ["dds", "ga", "sa"]
FUNCTIONS = ["sphere", "ackley", "levy", "rastrigin"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("batches")


@pytest.fixture(scope="module")
def described(folder):
    settings = {"optimizers": OPTIMIZERS, "budget": 150, "dimension": 3, "name": "<b>Four</b>"}
    return run_batch("testbed", vary={"function": FUNCTIONS}, workspace=folder, **settings)


def test_the_comparison_follows_from_the_runs_and_opens_no_study(described, folder, monkeypatch):
    monkeypatch.delattr(Store, "load")
    batch = open_batch(described["id"], workspace=folder)
    by_hand = batch.runs.pivot(index="function", columns="optimizer", values="best")
    by_hand = by_hand.loc[FUNCTIONS, OPTIMIZERS]
    cases = batch.compare("above_minimum")  # which is 0 for these functions
    assert cases.table.to_numpy() == pytest.approx(by_hand.to_numpy())
    assert cases.ranks.to_numpy() == pytest.approx(by_hand.rank(axis=1).to_numpy())
    assert cases.ranking["Mean rank"].tolist() == sorted(by_hand.rank(axis=1).mean())
    peer = stats.friedmanchisquare(*by_hand.to_numpy().T)
    assert (cases.statistic, cases.p_value) == pytest.approx(tuple(peer))
    assert (len(cases.pairs), len(cases.left_out), len(batch.studies)) == (3, 0, 4)
    assert cases.heat_map.data
    for page in (batch._repr_html_(), cases._repr_html_()):
        assert "&lt;b&gt;Four" in page
        assert "<b>" not in page


def test_its_studies_open_by_position_or_label(described, folder):
    studies = open_batch(described, workspace=folder).studies
    assert [study.id for study in studies] == [study["id"] for study in described["studies"]]
    assert studies["function=levy"].id == studies[-2].id == studies[1:][1].id
    with pytest.raises(InputError, match='Choose "function=sphere"'):
        studies["levy"]


def test_a_figure_becomes_lettered_panels(described, folder):
    batch = open_batch(described, workspace=folder)
    cases, title = batch.compare(), next(iter(batch.studies[0].figures))
    headings = pd.Series([each.text for each in cases.panels(title).layout.annotations])
    assert headings.str.contains(r"\([a-d]\)").sum() == 4
    two = cases.panels(title, cases.table.index[:2])
    assert sum("(c)" in each.text for each in two.layout.annotations) == 0
    for arguments, message in [(("Nothing",), "no figure"), ((title, "Nowhere"), "no case")]:
        with pytest.raises(InputError, match=message):
            cases.panels(*arguments)


def test_a_batch_and_a_study_are_not_mistaken(described):
    with pytest.raises(InputError, match="open_batch"):
        open_study(described["id"])
    with pytest.raises(InputError, match="open_study"):
        open_batch(described["studies"][0]["id"])


def test_a_batch_takes_frames_and_python_s_values(tmp_path):
    frame = demo_record().frame.loc["2010-10":"2013-09"]
    lakes = {"Upper": frame, "Lower": frame.drop(columns="inflow_cfs")}
    vary = {"yield_cfs": np.array([900, 1100]), "from_": [pd.Timestamp("2011-10-01")]}
    described = run_batch("yield", lakes, vary=vary, to=date(2013, 9, 30), workspace=tmp_path)
    batch = open_batch(described)
    assert batch.runs.yield_cfs.tolist() == [900, 1100] * 2
    assert batch.runs.record.tolist() == ["Upper"] * 2 + ["Lower"] * 2
    assert batch.runs.status.tolist() == ["done"] * 2 + ["refused"] * 2
    assert sum("was refused" in text for text in batch.warnings) == 2
    assert open_study(described["studies"][0]).settings["first"] == "2011-10-01"
