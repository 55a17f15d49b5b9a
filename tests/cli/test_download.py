import pytest

from tests.cli.calling import call, call_json, refusal
from tests.records.agencies.lakes import lake
from tests.records.agencies.servers import cdec_server, usace_server

LAKE = lake("2020-01-01", "2020-03-31")
PERIOD = ("--from", "2020-01-01", "--to", "2020-03-31")


@pytest.fixture(autouse=True)
def cdec(monkeypatch):
    with cdec_server({"FOL": LAKE}) as cdec, usace_server({"SWT/TEST": LAKE}) as usace:
        monkeypatch.setenv("HEADRACE_CDEC_URL", cdec.url)
        monkeypatch.setenv("HEADRACE_USACE_URL", usace.url)
        yield cdec


def test_a_download_is_saved_extended_and_outlives_a_failure(cdec):
    january = call_json("download", "cdec", "FOL", "--from", "2020-01-01", "--to", "2020-01-31")
    assert (january["name"], january["last"]) == ("FOL", "2020-01-31")
    assert "Saved FOL: 2020-01-01 to 2020-03-31" in call("download", "CDEC", "fol", *PERIOD).stdout
    cdec.fail("empty")
    assert "empty reply" in refusal("download", "cdec", "FOL", "--refresh", *PERIOD)
    assert call("inspect", "FOL", "--csv").stdout.endswith(LAKE.to_csv().partition("\n")[2])


def test_usace_from_search_to_record():
    found = call_json("download", "usace", "tes", "--search")["stations"]
    assert [station["id"] for station in found] == ["SWT/TEST"]
    rival = call_json("download", "usace", "SWT/TEST", "--list-series")["series"]["storage"][1]
    assert rival in call("download", "usace", "SWT/TEST", "--list-series").stdout
    facts = call_json("download", "usace", "SWT/TEST", "--series", f"storage={rival}", *PERIOD)
    assert any(rival in note for note in facts["notes"])
    assert call_json("inspect", "SWT/TEST")["series"] == facts["series"]


def test_cdec_is_searched_by_name():
    assert "CLE" in call("download", "cdec", "trinity", "--search").stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("cdec", "ZZZ", *PERIOD), "unknown station"),
        (("cdec", "FOL", "--from", "spring"), "not a date"),
        (("cdec", "FOL", "--list-series"), "only for USACE"),
        (("usace", "SWT/TEST", "--series", "inflow"), "--series takes KEY=VALUE"),
    ],
)
def test_bad_input_is_explained(arguments, message):
    assert message in refusal("download", *arguments)
