import pytest

from tests.cli.calling import call, call_json, refusal

QUICK = ("cascade", "--optimizer", "sc-sahel-plus", "--set", "years=20")


def test_targets_beat_none_and_the_study_exports_as_an_analogue(tmp_path):
    study = call_json(*QUICK, "--budget", 5000)
    (run,) = study["runs"]
    assert run["best"] > study["summary"]["no_targets_meur"] > 0
    assert run["targets_mw"]["Middle pumps, Oct–Dec"] == run["x"][19]
    for suffix in ("html", "xlsx", "csv"):
        assert call("export", study["id"], "--out", tmp_path / f"out.{suffix}").exit_code == 0
    assert "analogue of the Nestos" in (tmp_path / "out.html").read_text(encoding="utf-8")


def test_with_no_targets_all_energy_earns_the_secondary_price():
    usual, doubled = (
        call_json(*QUICK, "--budget", 1, "--set", f"prices.secondary={price}")["summary"]
        for price in (0.23, 0.46)
    )
    assert doubled["no_targets_meur"] == pytest.approx(2 * usual["no_targets_meur"])


@pytest.mark.parametrize("setting", ["years=0", "years=10001", "prices.firm=-1"])
def test_a_bad_setting_is_named(setting):
    assert setting.partition("=")[0] in refusal(*QUICK[:3], "--set", setting)
