from dataclasses import replace
from datetime import date, timedelta
from threading import Event

import pytest
from pandas.testing import assert_frame_equal

from reservoirs.errors import InputError
from reservoirs.records import read_record
from reservoirs.records.agencies import DownloadStopped, download, service
from tests.records.agencies.lakes import lake
from tests.records.agencies.servers import CDEC_HEADER

STATIONS = {"cdec": "FOL", "usace": "SWT/TEST"}
SPRING = {"first": "2020-03-01", "last": "2020-03-31"}
RAW_INFLOW = "TEST.Flow-Res In.Ave.1Hour.1Hour.Decodes-Raw"


def periods(server):
    """Those asked for with all sensors. The lake has no sensor 94, which is asked for again."""
    queries = [request.query for request in server.requests if request.query["SensorNums"] != "94"]
    return sorted((query["Start"], query["End"]) for query in queries)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_cdec_returns_what_the_server_holds(servers, tmp_path):
    shares = []
    record = download("cdec", " fol", tmp_path, on_progress=shares.append)
    assert (record.name, record.source) == ("FOL", "CDEC")
    assert_frame_equal(record.frame, servers["cdec"].records["FOL"].frame, check_exact=True)
    assert record.notes == ("CDEC has no top of conservation for FOL in this period.",)
    assert shares == sorted(shares)
    assert (len(shares) > 20, shares[-1]) == (True, 1)


def test_a_real_record_survives_the_trip(servers, shared, tmp_path):
    oroville = read_record(shared / "data/cdec/ORO.csv").between("2015-01-01", "2018-01-01")
    servers["cdec"].records["ORO"] = oroville
    record = download("cdec", "ORO", tmp_path, first=oroville.first, last=oroville.last)
    assert_frame_equal(record.frame, oroville.frame)
    assert record.frame.loc["2017-02-14", "outflow_cfs"] == 99999


def test_usace_pages_hours_and_end_stamps_become_the_same_days(servers, tmp_path):
    servers["usace"].page_size = 1500
    record = download("usace", "swt/test", tmp_path, first="2020-01-01", last="2020-12-31")
    assert (record.name, record.source) == ("SWT/TEST", "USACE")
    truth = servers["usace"].records["SWT/TEST"].frame.drop(columns="evaporation_cfs")
    assert_frame_equal(record.frame, truth, rtol=1e-12)
    assert any("as a depth" in note for note in record.notes)
    assert "Elevation: converted from metres to feet." in record.notes


def test_a_chosen_series_replaces_the_proposal_and_is_remembered(servers, tmp_path):
    truth = servers["usace"].records["SWT/TEST"].frame["inflow_cfs"]
    download("usace", "SWT/TEST", tmp_path, **SPRING)
    series = {"inflow": RAW_INFLOW, "elevation": "none"}
    download("usace", "SWT/TEST", tmp_path, series=series, **SPRING)
    record = download("usace", "SWT/TEST", tmp_path, first="2020-03-01", last="2020-11-05")
    expected = 2 * truth["2020-03-01":"2020-11-05"].to_numpy()
    assert record.frame["inflow_cfs"].to_numpy() == pytest.approx(expected, nan_ok=True)
    assert not record.has("elevation")


def test_a_series_withheld_from_the_public_is_named(servers, tmp_path):
    servers["usace"].withheld.add("TEST.Elev.Inst.1Hour.0.Ccp-Rev")
    series = {"elevation": "TEST.Elev.Inst.1Hour.0.Ccp-Rev"}
    with pytest.raises(InputError, match=r"not release TEST\.Elev\.Inst.* role elevation"):
        download("usace", "SWT/TEST", tmp_path, series=series, **SPRING)
    record = download("usace", "SWT/TEST", tmp_path, series={"elevation": "none"}, **SPRING)
    assert record.has("storage")


def test_only_days_that_the_cache_lacks_are_fetched(servers, tmp_path):
    server = servers["cdec"]
    first = download("cdec", "FOL", tmp_path, **SPRING)
    server.requests.clear()
    assert download("cdec", "FOL", tmp_path, **SPRING) == first
    assert not periods(server)
    record = download("cdec", "FOL", tmp_path, first="2020-02-01", last="2020-04-30")
    assert periods(server) == [("2020-02-01", "2020-02-29"), ("2020-04-01", "2020-04-30")]
    assert_frame_equal(record.frame, server.records["FOL"].frame["2020-02-01":"2020-04-30"])
    server.requests.clear()
    assert download("cdec", "FOL", tmp_path, refresh=True, **SPRING) == record
    assert periods(server) == [("2020-03-01", "2020-03-31")]


def test_recent_days_are_fetched_again_and_revised(servers, tmp_path):
    server, today = servers["cdec"], date.today()
    start = today - timedelta(days=100)
    server.records["FOL"] = old = lake(start, today)
    download("cdec", "FOL", tmp_path, first=start)
    server.records["FOL"] = replace(old, frame=old.frame + 1)
    record = download("cdec", "FOL", tmp_path, first=start)
    assert (record.frame - old.frame).mean(axis=1).round().dropna().tolist() == [0] * 71 + [1] * 29


def test_a_year_that_came_back_empty_is_asked_for_again(servers, tmp_path):
    server, period = servers["cdec"], {"first": "2018-01-01", "last": "2020-12-31"}
    whole = server.records["FOL"]
    frame = whole.frame.copy()
    frame["2019-01-02":"2020-01-02"] = float("nan")
    server.records["FOL"] = replace(whole, frame=frame)
    assert (
        "nothing for 2019-01-02 to 2020-01-02"
        in download("cdec", "FOL", tmp_path, **period).notes[0]
    )
    server.records["FOL"] = whole
    assert_frame_equal(download("cdec", "FOL", tmp_path, **period).frame, whole.frame)


@pytest.mark.parametrize("agency", STATIONS)
@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("empty", "empty reply"),
        ("html", "web page in place of data"),
        ("drop", "dropped the connection"),
        ("reset", "dropped the connection"),
        ("hang", "took too long"),
        (503, "busy or out of order"),
        (400, "refused the request"),
        (404, "refused the request"),
        (b"Service unavailable", "cut short, or is not"),
        (f"{CDEC_HEADER}\nFOL,D,15,STORAGE,20200401 0000,20200402 0000,12".encode(), "cut short"),
    ],
)
def test_a_fault_has_its_message_and_spares_the_cache(
    servers, tmp_path, monkeypatch, agency, fault, message
):
    download(agency, STATIONS[agency], tmp_path, first="2020-03-01", last="2020-03-03")
    before = contents(tmp_path)
    if fault == "hang":
        monkeypatch.setattr(service, "TIMEOUT_SECONDS", (5, 0.15))
    servers[agency].fail(fault, path="timeseries" if agency == "usace" else "")
    with pytest.raises(InputError, match=message):
        download(agency, STATIONS[agency], tmp_path, first="2020-03-01", last="2020-04-30")
    assert contents(tmp_path) == before


@pytest.mark.parametrize("fault", [429, 502, "drop", "html"])
def test_a_passing_fault_is_retried(servers, tmp_path, fault):
    servers["cdec"].fail(fault, times=2)
    assert len(download("cdec", "FOL", tmp_path, **SPRING).frame) == 31
    assert len(servers["cdec"].requests) == 3


@pytest.mark.parametrize(
    ("agency", "station", "options", "message"),
    [
        ("cdec", "ZZZ", {}, "unknown station"),
        ("cdec", "Shasta", {}, "Try SHA for Shasta Lake"),
        ("cdec", "FOL,SHA", {}, "three letters"),
        ("cdec", "SHA", {}, "no data for SHA from 2020-03-01"),
        ("cdec", "FOL", {"series": {"inflow": "8"}}, "only for USACE"),
        ("cdec", "FOL", {"first": "2020-04-01"}, "after the last"),
        ("cdec", "FOL", {"first": "1/2/2020"}, "not a date"),
        ("cdec", "FOL", {"first": "2999-01-01"}, "not over yet"),
        ("cdec", "FOL", {"first": "0001-01-01"}, "later period"),
        ("noaa", "FOL", {}, "not an agency"),
        ("usace", "El Dorado", {}, "SWT/ELDR for El Dorado"),
        ("usace", "SWT/TES", {}, "unknown station"),
        ("usace", "SWT/T(*", {}, "unknown station"),
        ("usace", "SWT/TEST", {"series": {"flow": RAW_INFLOW}}, "not a role"),
        ("usace", "SWT/TEST", {"series": {"inflow": "A.B.C.D.E.F"}}, "no series"),
        ("usace", "SWT/TEST", {"series": {"storage": RAW_INFLOW}}, "cannot be read as storage"),
        (
            "usace",
            "SWT/TEST",
            {"series": {"inflow": "TEST.Stor.Inst.1Hour.0.Ccp-Rev"}},
            "as inflow",
        ),
        ("usace", "SWT/TEST", {"first": "2010-01-01", "last": "2010-02-01"}, "no data for"),
    ],
)
def test_refusals_write_nothing(tmp_path, agency, station, options, message):
    with pytest.raises(InputError, match=message):
        download(agency, station, tmp_path, **SPRING | options)
    assert not contents(tmp_path)


def test_a_stop_does_not_wait_for_a_silent_server(servers, tmp_path):
    stop = Event()
    servers["cdec"].fail("hang", after=1)
    with pytest.raises(DownloadStopped):
        download("cdec", "FOL", tmp_path, on_progress=lambda _: stop.set(), stop=stop)
    assert not contents(tmp_path)


def test_a_damaged_cache_is_replaced(tmp_path):
    first = download("cdec", "FOL", tmp_path, **SPRING)
    (path,) = tmp_path.iterdir()
    path.write_bytes(path.read_bytes()[:50])
    again = download("cdec", "FOL", tmp_path, **SPRING)
    assert_frame_equal(again.frame, first.frame)
    assert "damaged" in again.notes[-1]


def test_an_unwritable_cache_is_explained(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="could not be saved"):
        download("cdec", "FOL", tmp_path / "file", **SPRING)


@pytest.mark.parametrize("agency", STATIONS)
def test_the_address_may_lack_the_path(servers, tmp_path, monkeypatch, agency):
    variable = f"HEADRACE_{agency.upper()}_URL"
    monkeypatch.setenv(variable, servers[agency].url.removesuffix(servers[agency].root) + "/")
    assert len(download(agency, STATIONS[agency], tmp_path, **SPRING).frame) == 31
    monkeypatch.setenv(variable, "not an address")
    with pytest.raises(InputError, match=variable):
        download(agency, STATIONS[agency], tmp_path, refresh=True, **SPRING)
