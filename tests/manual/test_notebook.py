"""The manual's notebook runs, and has the research tutorial's code."""

import json
from pathlib import Path

import pandas as pd
import pytest
from scipy.stats import friedmanchisquare

from tests.manual.pages import ROOT, blocks_of
from tests.manual.reader import link_files

TUTORIAL = (ROOT / "docs/tutorial-research.md").read_text("utf-8")
CELLS = json.loads((ROOT / "docs/research.ipynb").read_text("utf-8"))["cells"]
CODE_CELLS = [cell for cell in CELLS if cell["cell_type"] == "code"]
SOURCES = ["".join(cell["source"]) for cell in CODE_CELLS]


def test_the_notebook_has_the_tutorial_s_code_and_no_saved_output():
    blocks = [block.code.strip() for block in blocks_of(TUTORIAL) if block.language != "text"]
    assert blocks == SOURCES
    assert all((cell["outputs"], cell["execution_count"]) == ([], None) for cell in CODE_CELLS)


def test_the_notebook_runs_and_bears_out_its_text(shared_copy, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    link_files(shared_copy, TUTORIAL)
    names = {}
    for source in SOURCES:
        exec(source, names)

    runs = pd.read_csv("runs.csv")
    assert len(runs) == 9
    medians = runs.groupby("method")[names["scores"]].median()
    training, unseen = (medians[score] for score in names["scores"])
    assert training["cart"] > training["linear"] + 0.3
    assert unseen.max() - unseen.min() < 0.1
    p = friedmanchisquare(*names["release"].table.to_numpy().T).pvalue
    assert float(names["release"].finding.split("p = ")[1].rstrip(").")) == pytest.approx(
        p, abs=0.005
    )
    assert "Folsom" in Path("storage.html").read_text("utf-8")
