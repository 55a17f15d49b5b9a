"""A study saved before a setting existed goes on searching as it did."""

import json

import pytest

from reservoirs import run_study
from reservoirs.runs.workspace import Workspace


@pytest.mark.parametrize(
    ("function", "optimizer", "former"),
    [
        ("sphere", "seeas", {"closing": 0}),
        ("zdt1", "mo-asmo", {"additive": False, "probes": 0, "others": "spread"}),
    ],
)
def test_a_saved_study_that_lacks_them_takes_their_former_values(function, optimizer, former):
    chosen = {"function": function, "dimension": 3, "optimizers": [optimizer], "budget": 8}
    study_id, store = run_study("testbed", **chosen)["id"], Workspace().store
    now = store.load(study_id).study.settings
    assert all(now.options[optimizer][key] != value for key, value in former.items())

    saved = json.loads(now.model_dump_json())
    for key in former:
        del saved["options"][optimizer][key]
    with store._database.connect() as connection:
        connection.execute("UPDATE studies SET settings = ?", [json.dumps(saved)])
        connection.commit()
    reopened = Workspace().store.load(study_id).study.settings
    assert reopened.options[optimizer] == now.options[optimizer] | former
