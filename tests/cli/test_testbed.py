import pytest

from algorithms.testbed.catalog import FUNCTIONS
from tests.cli.calling import call, call_json, refusal


def test_defaults_are_the_papers():
    study = call_json("testbed", "f10", "--optimizer", "sc-sahel")
    (run,) = study["runs"]
    assert study["summary"] == {"minimum": 0, "dimension": 30, "budget": 200_000}
    assert len(run["x"]) == 30
    assert run["best"] == run["above_minimum"] < 1e-5


def test_noise_follows_each_runs_own_seed():
    common = ("testbed", "f7", "--dimension", 3, "--budget", 500, "--optimizer", "sc-sahel")
    _, second = call_json(*common, "--seed", 4, "--repeats", 2)["runs"]
    (alone,) = call_json(*common, "--seed", 5)["runs"]
    assert (second["best"], second["x"]) == (alone["best"], alone["x"])
    assert FUNCTIONS["f7"].problem(3, seed=5).evaluate(alone["x"]).value == alone["best"]


def test_a_composite_says_that_its_optima_are_seeded():
    assert "cannot be compared" in call_json("testbed", "cf1", "--budget", 50)["notes"][0]
    assert "(seeded optima)" in call("testbed", "CF1", "--budget", 50, "--set", "name=Mine").stdout


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        (["f24"], "Choose one of f1, f2"),
        (["f16", "--dimension", 3], "--dimension: Function f16 takes exactly 2 variables"),
        (["f1", "--dimension", 0], "takes 2 to 1,000 variables"),
        (["f1", "--dimension", "1e9"], "takes 2 to 1,000 variables"),
        (["f1", "--budget", 0], "at least 1"),
    ],
)
def test_bad_input_is_refused_with_its_remedy(arguments, remedy):
    assert remedy in refusal("testbed", *arguments)
