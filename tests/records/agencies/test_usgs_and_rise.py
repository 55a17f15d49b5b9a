import gzip
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from reservoirs.errors import InputError
from reservoirs.records import ReadOptions, read_record
from reservoirs.records.agencies import download
from reservoirs.records.options import AmbiguousFile
from reservoirs.runs.workspace import Workspace
from tests.cli.calling import call, call_json, refusal
from tests.records.agencies.lakes import lake
from tests.records.agencies.linked_servers import rise_server, usgs_server

LAKE = lake("2020-01-01", "2020-03-31")
SITE, KEY = "USGS-01234567", "synthetic-key-123"
IDS = {"usgs": "01234567", "rise": "471"}
DATA_PATHS = {"usgs": "daily", "rise": "result"}
COLUMNS = {
    "usgs": ["inflow_cfs", "storage_af", "elevation_ft"],
    "rise": ["inflow_cfs", "outflow_cfs", "storage_af", "elevation_ft"],
}
PERIOD = ("--from", "2020-01-01", "--to", "2020-03-31")
both = pytest.mark.parametrize("agency", IDS)


@pytest.fixture(autouse=True)
def linked(servers, monkeypatch, tmp_path):
    with usgs_server({SITE: LAKE}) as usgs, rise_server({"471": LAKE}) as rise:
        monkeypatch.setenv("HEADRACE_USGS_URL", usgs.url)
        monkeypatch.setenv("HEADRACE_RISE_URL", rise.url)
        monkeypatch.setenv("HEADRACE_WORKSPACE", str(tmp_path))
        yield {"usgs": usgs, "rise": rise}


@pytest.fixture
def fetch(tmp_path):
    def fetch(agency, last="2020-03-31", **choices):
        return download(
            agency, IDS[agency], tmp_path / "cache", first="2020-01-01", last=last, **choices
        )

    return fetch


def assert_whole(record, agency):
    pd.testing.assert_frame_equal(record.frame, LAKE.frame[COLUMNS[agency]])


def edited(change):
    def fault(text):
        change(page := json.loads(text))
        return 200, json.dumps(page), {}

    return fault


def rows_of(page):
    return page.get("features", page.get("data"))


def of_another_place(page):
    for row in rows_of(page):
        fields = row.get("properties", row.get("attributes"))
        fields.update(monitoring_location_id="USGS-99999999", itemId=99)


@both
def test_shuffled_pages_give_the_record_and_links_lead_nowhere_else(linked, fetch, agency):
    with usgs_server({}) as other:
        linked[agency].link_root = other.url
        assert_whole(fetch(agency), agency)
        assert not other.requests


@both
@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("empty", "empty reply"),
        ("html", "web page"),
        ("drop", "dropped the connection"),
        (429, "429"),
        (500, "500"),
        (b'{"features": [{"prop', "incomplete"),
        (b'{"description": "Too large"}', "Too large"),
        (b"{}", "missing or damaged"),
        (edited(lambda page: rows_of(page).pop()), "incomplete|missing or damaged"),
        (edited(of_another_place), "not what was asked for"),
    ],
)
def test_a_fault_on_a_later_page_changes_nothing(linked, fetch, tmp_path, agency, fault, message):
    linked[agency].page_size = 50
    fetch(agency, last="2020-01-10")
    (path,) = (tmp_path / "cache").iterdir()
    before = path.read_bytes()
    linked[agency].fail(fault, after=1, path=DATA_PATHS[agency])
    with pytest.raises(InputError, match=message):
        fetch(agency)
    assert path.read_bytes() == before


@both
def test_days_that_a_reply_silently_lacked_are_asked_for_again(linked, fetch, agency):
    def thin(page):
        del rows_of(page)[::2]
        page.pop("numberReturned", None), page.pop("meta", None)

    linked[agency].fail(edited(thin), path=DATA_PATHS[agency])
    assert fetch(agency).frame.storage_af.count() < 50
    linked[agency].recover()
    assert_whole(fetch(agency), agency)


@both
def test_a_reply_without_rows_loses_nothing(linked, fetch, agency):
    fetch(agency)
    linked[agency].fail(b'{"features": [], "data": []}', path=DATA_PATHS[agency])
    with pytest.raises(InputError, match="empty reply"):
        fetch(agency, refresh=True)
    linked[agency].recover()
    assert_whole(fetch(agency), agency)


def test_provisional_days_are_asked_for_until_approved(linked, fetch):
    usgs = linked["usgs"]
    usgs.provisional_from = "2020-03-01"
    assert any("still provisional" in note for note in fetch("usgs").notes)
    revised = LAKE.frame.copy()
    revised.loc["2020-03-01":] += 1
    revised.loc["2020-03-05"] = np.nan
    usgs.records[SITE], usgs.provisional_from = replace(LAKE, frame=revised), "9999"
    usgs.requests.clear()
    record = fetch("usgs")
    pd.testing.assert_frame_equal(record.frame, revised[COLUMNS["usgs"]])
    assert {each.query.get("datetime") for each in usgs.requests} == {None, "2020-03-01/2020-03-31"}
    assert not any("provisional" in note for note in record.notes)
    usgs.requests.clear()
    fetch("usgs")
    assert not any("datetime" in each.query for each in usgs.requests)


def test_the_key_goes_only_to_the_configured_address(linked, fetch, monkeypatch, tmp_path):
    usgs, said = linked["usgs"], []
    monkeypatch.setenv("HEADRACE_USGS_KEY", KEY)
    with usgs_server({SITE: LAKE}) as other:
        usgs.link_root = other.url
        said += fetch("usgs", on_request=said.append).notes
        assert set(usgs.keys) == {KEY}
        echo = json.dumps({"error": {"message": f"{KEY} is invalid"}})
        for reply in [(302, "", {"Location": other.url}), (403, echo, {})]:
            usgs.fail(lambda _, reply=reply: reply)
            with pytest.raises(InputError) as refused:
                fetch("usgs")
            said.append(str(refused.value))
        assert not other.requests
    assert "HEADRACE_USGS_KEY" in said[-1]
    (path,) = (tmp_path / "cache").iterdir()
    assert KEY not in f"{said} {usgs.requests} {gzip.decompress(path.read_bytes())}"


def test_a_gauge_is_scaled_remembered_and_joined_to_a_lake(tmp_path):
    assert "assumed to enter" in call("download", "usgs", IDS["usgs"], *PERIOD).stdout
    call("download", "cdec", "FOL", *PERIOD)
    call("download", "usgs", SITE, "--as", "outflow", "--scale", "2.5", *PERIOD)
    name = call_json("download", "usgs", SITE, "--join", "FOL", *PERIOD)["name"]
    library = Workspace(tmp_path).library
    joined, folsom = library.saved(name), library.saved("FOL")
    expected = folsom.frame.assign(outflow_cfs=2.5 * LAKE.frame.inflow_cfs)
    pd.testing.assert_frame_equal(joined.frame, expected)
    assert "Outflow: multiplied by 2.5." in joined.notes
    assert not folsom.frame.equals(expected)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("usgs", "1375000"), "leading zero"),
        (("usgs", "09999999"), "unknown station"),
        (("usgs", SITE, "--scale", "nan"), "scale is from"),
        (("usgs", SITE, "--join", "nowhere"), "neither a file nor a record"),
        (("rise", "powell"), "393 for Lake Powell"),
        (("rise", "999"), "Not Found"),
        (("rise", "471", "--scale", "2"), "not gauges"),
        (("noaa", "1"), "cdec, usace, usgs or rise"),
    ],
)
def test_bad_input_is_explained(arguments, message):
    assert message in " ".join(refusal("download", *arguments, *PERIOD).split())


def test_a_retry_is_told_on_the_command_line(linked):
    linked["rise"].fail(503, times=1)
    assert "attempt 2" in call("download", "rise", "471", *PERIOD).stderr


def test_rise_is_searched_by_name():
    found = call_json("download", "rise", "synthetic", "--search")["stations"]
    assert found == [{"id": "471", "name": "Synthetic Lake 471"}]


def test_a_download_is_listed_by_name_and_removed_with_its_cache(tmp_path):
    call("download", "rise", "471", *PERIOD)
    space = Workspace(tmp_path)
    assert space.library.labels()["saved:RISE-471"] == "Shasta Lake (RISE-471)"
    space.downloads.remove(space.library.rename("saved:RISE-471", "Mine"))
    again = call_json("download", "rise", "471", "--from", "2020-02-01", "--to", "2020-02-10")
    assert (again["first"], again["last"]) == ("2020-02-01", "2020-02-10")


@pytest.mark.parametrize(
    ("name", "station", "expected", "note"),
    [
        (
            "page-with-next",
            None,
            {"2026-01-09": 95.9, "2026-07-13": 252, "2026-10-25": 152},
            "add its pages",
        ),
        (
            "v0-all-fields",
            None,
            {"2025-12-26": 20.2, "2026-03-19": 27.1},
            "2 days still provisional",
        ),
        ("qualifiers-excerpt", "USGS-04273500", {"2026-01-20": 412}, "estimated"),
        ("qualifiers-excerpt", "USGS-01374581", {"2026-01-20": 33.7}, "names no parameter"),
        ("qualifiers-excerpt", "USGS-01360640", {"2026-01-20": 6.52}, "estimated"),
    ],
)
def test_recorded_usgs_replies(shared, name, station, expected, note):
    path = shared / f"samples/sources/usgs-daily-{name}.json"
    with pytest.raises(AmbiguousFile, match="inflow"):
        read_record(path, ReadOptions(station=station))
    record = read_record(path, ReadOptions(station=station, columns={"outflow": "discharge"}))
    assert (
        record.frame.outflow_cfs.dropna().rename(lambda day: str(day.date())).to_dict() == expected
    )
    assert note in " ".join(record.notes)


@pytest.mark.parametrize(
    ("name", "station", "message"),
    [
        ("usgs-daily-qualifiers-excerpt", "USGS-01414000", "every value"),
        ("usgs-series-metadata-v0", None, "holds no daily values"),
        ("rise-item-mead-storage", None, "item 6124, in af"),
        ("rise-error-400", None, "must include one of"),
    ],
)
def test_recorded_replies_without_values_say_what_they_are(shared, name, station, message):
    with pytest.raises(InputError, match=message):
        read_record(shared / f"samples/sources/{name}.json", ReadOptions(station=station))


def test_shasta_has_the_same_dates_from_rise_as_from_cdec(shared, linked, tmp_path):
    folder = shared / "samples/sources"
    path = folder / "rise-result-shasta-elevation.json"
    rise = read_record(path).frame.elevation_ft
    cdec = read_record(folder / "cdec-daily-sha-fol-oro.csv", ReadOptions(station="SHA"))
    assert (len(rise), rise["2026-11-10"]) == (7, 971.2)
    assert rise["2026-11-16"] == cdec.frame.elevation_ft["2026-11-16"] == 971.25
