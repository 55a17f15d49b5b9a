"""Replies of CDEC and USACE that are incomplete, shuffled, refused or sent on elsewhere."""

import json
import random

import pytest
from pandas.testing import assert_frame_equal

from reservoirs.errors import InputError
from reservoirs.records.agencies import download
from reservoirs.records.agencies.cache import StationCache
from reservoirs.records.agencies.cwms_ids import SeriesId
from reservoirs.records.agencies.error_bodies import error_text
from tests.records.agencies.servers import cdec_server

STATIONS = {"cdec": "FOL", "usace": "SWT/TEST"}
PATHS = {"cdec": "", "usace": "timeseries"}
FIRST, LAST = "2020-03-01", "2020-03-20"
both = pytest.mark.parametrize("agency", STATIONS)


def fetch(agency, folder, **options):
    return download(agency, STATIONS[agency], folder, **{"first": FIRST, "last": LAST} | options)


def assert_true(record, server):
    (truth,) = server.records.values()
    columns = ["inflow_cfs", "outflow_cfs", "storage_af", "elevation_ft"]
    assert_frame_equal(record.frame[columns], truth.frame.loc[FIRST:LAST, columns], rtol=1e-12)


def with_rows(change):
    """A fault that passes a reply's rows through `change`."""

    def spoil(text):
        if text.startswith("{"):
            page = json.loads(text)
            return 200, json.dumps(page | {"values": change(page["values"])}), {}
        header, *rows = text.splitlines()
        return 200, "\n".join([header, *change(rows)]), {}

    return spoil


CUTS = {
    "end": lambda rows: rows[: len(rows) * 5 // 9],
    "start": lambda rows: rows[len(rows) * 4 // 9 :],
    "middle": lambda rows: rows[: len(rows) // 3] + rows[len(rows) * 5 // 9 :],
}


@both
@pytest.mark.parametrize("cut", CUTS)
def test_an_incomplete_reply_is_made_whole_and_spoils_nothing(servers, tmp_path, agency, cut):
    server = servers[agency]
    server.fail(with_rows(CUTS[cut]), path=PATHS[agency])
    partial = fetch(agency, tmp_path)
    server.recover()
    whole = fetch(agency, tmp_path)
    assert partial.frame.count().sum() < whole.frame.count().sum()
    assert_true(whole, server)
    server.fail(with_rows(CUTS[cut]), path=PATHS[agency])
    assert_true(fetch(agency, tmp_path, refresh=True), server)


@pytest.mark.parametrize("sensor", [23, 74])
def test_a_sensor_that_was_lacking_is_asked_for_alone(servers, tmp_path, sensor):
    server = servers["cdec"]
    server.fail(with_rows(lambda rows: [row for row in rows if f",D,{sensor}," not in row]))
    assert len(fetch("cdec", tmp_path).frame.columns) == 4
    server.fail(503)
    assert "still missing: CDEC is busy" in fetch("cdec", tmp_path).notes[0]
    server.recover()
    server.requests.clear()
    assert_frame_equal(fetch("cdec", tmp_path).frame, server.records["FOL"].frame[FIRST:LAST])
    assert {request.query["SensorNums"] for request in server.requests} == {str(sensor), "94"}


@both
def test_a_forgotten_station_brings_back_only_the_new_period(tmp_path, agency):
    fetch(agency, tmp_path)
    for _ in range(2):
        StationCache.forget(tmp_path, agency, STATIONS[agency].lower())
    assert len(fetch(agency, tmp_path, first="2020-03-18").frame) == 3


@both
def test_rows_may_come_in_any_order(servers, tmp_path, agency):
    servers["usace"].page_size = 200
    shuffled = with_rows(lambda rows: random.Random(0).sample(rows, len(rows)))
    servers[agency].fail(shuffled, path=PATHS[agency])
    assert_true(fetch(agency, tmp_path), servers[agency])


@both
def test_a_quota_or_a_redirect_elsewhere_changes_nothing(servers, tmp_path, agency):
    fetch(agency, tmp_path, last="2020-03-03")
    (path,) = tmp_path.iterdir()
    before = path.read_bytes()
    with cdec_server({}) as other:
        for reply, message in [
            ((429, '{"error": {"message": "Over the limit"}}', {}), "429.*Over the limit"),
            ((302, "", {"Location": other.url}), "another address"),
            ((308, "", {"Location": other.url.removeprefix("http:")}), "another address"),
        ]:
            servers[agency].fail(lambda _, reply=reply: reply, path=PATHS[agency])
            with pytest.raises(InputError, match=message):
                fetch(agency, tmp_path)
            assert path.read_bytes() == before
        assert not other.requests


def test_a_redirect_within_the_address_is_followed(servers, tmp_path):
    query = f"Stations=FOL&SensorNums=76,23,15,6&dur_code=D&Start={FIRST}&End={LAST}"
    servers["cdec"].fail(lambda _: (302, "", {"Location": f"CSVDataServlet?{query}"}), times=1)
    assert_true(fetch("cdec", tmp_path), servers["cdec"])


def test_a_next_page_at_another_address_is_not_fetched(servers, tmp_path):
    with cdec_server({}) as other:
        link = {"next-page": other.url}
        servers["usace"].fail(
            lambda text: (200, json.dumps(json.loads(text) | link), {}), path="timeseries"
        )
        with pytest.raises(InputError, match="another address"):
            fetch("usace", tmp_path)
        assert not other.requests
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("fault", ["drop", "empty", "html", 429])
def test_a_fault_between_pages_keeps_none_of_them(servers, tmp_path, fault):
    servers["usace"].page_size = 200
    servers["usace"].fail(fault, after=1, path="timeseries")
    with pytest.raises(InputError):
        fetch("usace", tmp_path, series=dict.fromkeys(["inflow", "outflow", "elevation"], "none"))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "ending"),
    [("cwms-levels-error-400", 'not supported: ft"'), ("rise-error-400", 'or `locationId`"')],
)
def test_a_recorded_error_gives_its_whole_reason(shared, name, ending):
    body = json.loads((shared / f"samples/sources/{name}.json").read_text())
    assert error_text(body).endswith(ending)


def test_each_form_of_error_body_gives_its_reason():
    for body in [{"code": "1", "description": "Why"}, {"error": {"code": "1", "message": "Why"}}]:
        assert error_text(body) == '"Why"'
    assert error_text({"message": "Why", "details": {"message": None}}) == '"Why"'
    assert error_text({"description": "Daily values", "features": []}) is None


@pytest.mark.parametrize(
    ("name", "role"),
    [
        ("A.Stor-Res.Inst.1Day.0.Top of Conservation", "top_of_conservation"),
        ("A.Stor.Inst.1Day.0.Guide Curve", "top_of_conservation"),
        ("A.Stor.Inst.1Day.0.Top of Conservaton", "top_of_conservation"),
        ("A.Stor.Inst.1Day.0.Top of Flood", None),
        ("A.Elev-Pool.Inst.1Day.0.Top of Conservation", None),
        ("DS A.Elev.Inst.1Day.0.Rev", None),
        ("A.Stor.Inst.1Day.0.Rev", "storage"),
    ],
)
def test_a_level_sent_as_a_series_is_not_a_measurement(name, role):
    assert SeriesId.parse(name).role == role
