"""Which of USACE's series fills a role. Each holds one number, to show where a day came from."""

import gzip
import json
from datetime import datetime

import pandas as pd
import pytest

from reservoirs.dashboard.downloads import _series
from reservoirs.errors import InputError
from reservoirs.records.agencies import download, service, usace_series

OUT = "A.Flow-Out.Ave.~1Day.1Day."
INFLOW = "A.Flow-In.Ave.~1Day.1Day.Rev"
SPRING = {"first": "2020-03-01", "last": "2020-03-31"}


@pytest.fixture
def usace(servers, monkeypatch):
    server, held = servers["usace"], {}

    def hold(name, value, first="2019-01-01", last="2020-12-31"):
        held[name] = pd.Series(float(value), pd.date_range(first, last))

    monkeypatch.setattr(
        server, "_series", lambda _: [("SWT", n, "cfs", v) for n, v in held.items()]
    )
    server.hold = hold
    hold(INFLOW, 9, "2005-01-01")
    return server


def intercept(server, answer):
    """Let `answer` reply to a request for values in the server's place, unless it gives None."""
    ordinary = server._timeseries
    server._timeseries = lambda query: answer(query) or ordinary(query)


def outflows(folder, station="SWT/A", **options):
    record = download("usace", station, folder, **SPRING | options)
    return record.frame["outflow_cfs"].round().value_counts().to_dict(), " ".join(record.notes)


def test_the_period_decides_and_another_period_loses_nothing(usace, tmp_path):
    usace.hold(OUT + "Archive", 1, "2005-01-01", "2010-03-05")
    usace.hold(OUT + "Rev", 2, "2010-02-20")
    february = {"first": "2010-01-29", "last": "2010-02-25"}
    assert outflows(tmp_path, **february)[0] == {1: 28}
    assert not any(request.query.get("name") == OUT + "Rev" for request in usace.requests)
    days, notes = outflows(tmp_path)
    assert days == {1: 28, 2: 31}
    assert "Archive, downloaded earlier" in notes
    assert outflows(tmp_path)[0] == outflows(tmp_path, **february)[0] == days


@pytest.mark.parametrize("fault", [401, 404, "empty", "nulls", "stale", "unit"])
def test_a_rival_stands_in_for_a_series_that_is_only_listed(usace, tmp_path, fault):
    usace.hold(OUT + "Rev", 1)
    usace.hold(OUT + "Raw", 2)
    stamp = 1583560800000  # the midnight that closes 6 March 2020
    values = {"empty": [], "nulls": [[stamp, None, 5]]}.get(fault, [[stamp, 1, 0]])
    body = {"name": OUT + "Rev", "units": "ft" if fault == "unit" else "cfs", "values": values}
    reply = (fault, '{"message": "No"}') if fault in (401, 404) else (200, json.dumps(body))
    intercept(usace, lambda query: query["name"] == OUT + "Rev" and reply)
    days, notes = outflows(tmp_path)
    assert days == {2: 31}
    assert OUT + "Rev" in notes


def test_series_that_are_not_public_share_one_sentence(usace, tmp_path):
    usace.hold(OUT + "Rev", 1)
    usace.hold(OUT + "Raw", 2)
    intercept(usace, lambda query: (401, '{"message": "No"}'))
    with pytest.raises(InputError) as caught:
        outflows(tmp_path)
    assert str(caught.value).count("to the public") == 1
    assert all(name in str(caught.value) for name in (INFLOW, OUT + "Rev", OUT + "Raw"))


def test_each_request_and_retry_is_told(usace, tmp_path):
    usace.fail(503, times=1, path="/timeseries")
    told = []
    download("usace", "SWT/A", tmp_path, on_request=told.append, **SPRING)
    subject = f"{INFLOW} from 2020-03-01 to 2020-03-31"
    assert told[0] == "Asking USACE for its list of series."
    assert told[-2:] == [
        f"Asking USACE for {subject}.",
        "USACE is busy or out of order (status 503). "
        f"Asking again for {subject}: attempt 2 of at most {len(service.PAUSES_SECONDS) + 1}.",
    ]


@pytest.mark.parametrize("status", [401, 403, 404])
def test_a_refused_series_is_named_in_a_note_or_the_error(usace, tmp_path, status):
    usace.hold(OUT + "Rev", 1)
    refused = {OUT + "Rev"}
    intercept(usace, lambda query: query["name"] in refused and (status, '{"message": "No"}'))
    record = download("usace", "SWT/A", tmp_path, **SPRING)
    assert (record.has("inflow"), record.has("outflow")) == (True, False)
    assert OUT + "Rev" in " ".join(record.notes)
    with pytest.raises(InputError, match=r"USACE .*A\.Flow-Out.* role outflow"):
        outflows(tmp_path, series={"outflow": OUT + "Rev"})
    refused.add(INFLOW)
    with pytest.raises(InputError, match=r"A\.Flow-In"):
        outflows(tmp_path / "new")


@pytest.mark.parametrize("version", ["Fcst-CHIPS", "cwms-forecast", "Projected", "Schedule"])
def test_a_forecast_is_saved_only_by_choice(usace, tmp_path, version):
    usace.hold(OUT + version, 1)
    record = download("usace", "SWT/A", tmp_path, **SPRING)
    assert not record.has("outflow")
    assert f"{version} is left out" in record.notes[0]
    assert "outflow" not in usace_series("SWT/A")
    days, notes = outflows(tmp_path, series={"outflow": OUT + version})
    assert (days, "is a forecast" in notes) == ({1: 31}, True)


def test_a_forecast_in_an_older_cache_is_dropped(usace, tmp_path):
    usace.hold(OUT + "Fcst", 1)
    outflows(tmp_path, series={"outflow": OUT + "Fcst"})
    (path,) = tmp_path.iterdir()
    saved = json.loads(gzip.decompress(path.read_bytes()))
    older = {key: saved[key] for key in ("version", "series", "feeds")}
    path.write_bytes(gzip.compress(json.dumps(older).encode()))
    assert not download("usace", "SWT/A", tmp_path, **SPRING).has("outflow")


def test_the_dialog_leaves_the_choice_to_the_period(usace, tmp_path):
    usace.hold(OUT + "Archive", 1, "2010-01-01", "2010-12-31")
    usace.hold(OUT + "Rev", 2)
    outflows(tmp_path, series={"outflow": OUT + "Rev"})
    series = {role: _series(role, names).value for role, names in usace_series("SWT/A").items()}
    assert outflows(tmp_path, series=series, first="2010-03-01", last="2010-03-31")[0][1] == 31


def test_auto_forgets_a_choice(usace, tmp_path):
    usace.hold(OUT + "Raw", 1)
    usace.hold(OUT + "Rev", 2)
    outflows(tmp_path, series={"outflow": OUT + "Raw"})
    assert outflows(tmp_path)[0] == {1: 31}
    assert outflows(tmp_path, series={"outflow": "auto"})[0] == {2: 31}


@pytest.mark.parametrize("gauge", ["DS A", "Below A", "TW_A", "A DS", "Tailwater-A"])
def test_a_long_tailwater_comes_before_months_of_the_dams_outflow(usace, tmp_path, gauge):
    usace.hold(f"{gauge}.Flow.Ave.~1Day.1Day.Rev", 300)
    for other in ("US A", "DS Little A", "DS A Creek"):
        usace.hold(f"{other}.Flow.Ave.~1Day.1Day.Rev", 4)
    usace.hold(OUT + "Rev", 1, "2020-03-25", "2020-04-30")
    assert usace_series("SWT/A")["outflow"] == [f"{gauge}.Flow.Ave.~1Day.1Day.Rev", OUT + "Rev"]
    assert outflows(tmp_path)[0] == {300: 31}


@pytest.mark.parametrize("gauge", ["A-Tailwater.Flow", "A-TW.Flow-Out", "A_Tailwater.Flow"])
def test_the_tailwater_gives_the_outflow_that_the_dam_lacks(usace, tmp_path, gauge):
    usace.hold(f"{gauge}.Inst.1Hour.0.Rev", 300)
    usace.hold("A-Gate 1.Flow.Ave.~1Day.1Day.Rev", 4)
    days, notes = outflows(tmp_path / "without")
    assert days == {300: 31}
    assert "at the tailwater" in notes
    usace.hold(OUT + "Raw", 1)
    assert outflows(tmp_path / "with")[0] == {1: 31}


def test_a_tailwater_with_its_own_code_is_found_by_its_public_name(usace, tmp_path):
    usace.hold("DAMT1-MILL.Flow-In.Ave.~1Day.1Day.Rev", 1)
    for value, code, name in [(2, "TAIL1", "Mill Dam Tailwater"), (3, "TOWN1", "River at Mill")]:
        usace.hold(f"{code}-MILL.Flow.Ave.~1Day.1Day.Rev", value)
        usace.records[f"SWT/{code}-MILL"], usace.names[f"SWT/{code}-MILL"] = None, name
    assert outflows(tmp_path, "SWT/DAMT1-MILL")[0] == {2: 31}


@pytest.mark.parametrize("fault", [408, 500, 502, 504, "slow"])
def test_a_request_too_large_for_the_service_is_halved(servers, tmp_path, monkeypatch, fault):
    server, failures = servers["usace"], []
    series = dict.fromkeys(["inflow", "outflow", "elevation"], "none")

    def refuse_59_days(query):
        begin, end = (datetime.fromisoformat(query[key]) for key in ("begin", "end"))
        if (end - begin).days < 59:
            return None
        failures.append(query)
        if fault == "slow":
            server.closing.wait(30)
        return 500 if fault == "slow" else fault, '{"message": "System Error"}'

    intercept(server, refuse_59_days)
    if fault == "slow":
        monkeypatch.setattr(service, "TIMEOUT_SECONDS", (5, 0.4))
    record = download(
        "usace", "SWT/TEST", tmp_path, first="2020-03-01", last="2020-07-31", series=series
    )
    truth = server.records["SWT/TEST"].frame["storage_af"]["2020-03-01":"2020-07-31"]
    pd.testing.assert_series_equal(record.frame["storage_af"], truth)
    assert len(failures) == 4  # 153 and 77 days, twice each; the rest keeps to 39
