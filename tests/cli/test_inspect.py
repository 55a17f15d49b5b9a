import pytest

from tests.cli.calling import call, call_json, refusal


@pytest.fixture
def files(tmp_path):
    (tmp_path / "lake_a.csv").write_text("date,inflow_cfs\n2020-01-01,-1\n2020-01-02,2\n")
    (tmp_path / "lake_b.csv").write_text("date,storage\n2020-01-01,3\n2020-01-02,4\n")
    return [tmp_path / "lake_a.csv", tmp_path / "lake_b.csv"]


def test_the_flag_that_a_refusal_names_settles_it(files):
    assert "lake_b.csv:units.storage" in refusal("inspect", *files)
    result = call("inspect", *files, "--read", "lake_b.csv:units.storage=taf", "--csv")
    assert result.stdout == "date,inflow_cfs,storage_af\n2020-01-01,-1,3000\n2020-01-02,2,4000\n"


def test_a_saved_record_is_found_by_its_name(files):
    saved = call_json("inspect", *files, "--read", "units.storage=af", "--save")
    assert call_json("inspect", "lake") == saved
    assert any("Inflow is negative on 1 day" in note for note in saved["notes"])


def test_an_absent_file_among_several(files):
    assert "There is no file absent.csv" in refusal("inspect", files[0], "absent.csv")
