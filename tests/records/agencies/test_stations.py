import json

import pytest

from reservoirs.errors import InputError
from reservoirs.records.agencies import Station, find_stations, search_usace, usace_series
from reservoirs.records.agencies.usace_catalog import split_id


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        ("folsom dam", ["FOL"]),
        ("Trinity", ["CLE"]),
        ("black butte", ["BLB", "SPK/Black Butte"]),
        ("swt/eldr", ["SWT/ELDR"]),
        ("nowhere", []),
        (".*", []),
    ],
)
def test_the_catalogue_is_searched_offline(servers, text, ids):
    assert [station.id for station in find_stations(text)] == ids
    assert not servers["usace"].requests


def test_an_exact_id_comes_first():
    assert [station.id for station in find_stations("sha")][:1] == ["SHA"]
    assert [station.id for station in find_stations("eng")][:1] == ["ENG"]


def test_every_id_has_its_agencys_form():
    for station in find_stations(""):
        if station.agency == "usace":
            assert "/".join(split_id(station.id)) == station.id
        elif station.agency == "rise":
            assert station.id.isdecimal()
        else:
            assert len(station.id) == 3


@pytest.mark.parametrize("text", ["tes", "swt/test", "synthetic valley", "(valley"])
def test_usace_is_searched_by_id_and_by_name(text):
    assert search_usace(text) == [Station("usace", "SWT/TEST", "Synthetic Valley Lake")]


def test_a_search_stands_without_the_list_of_projects(servers):
    servers["usace"].fail(400, path="LOCATIONS")
    assert search_usace("test") == [Station("usace", "SWT/TEST", "TEST")]
    assert search_usace("nowhere") == []
    with pytest.raises(InputError, match="two letters"):
        search_usace(".*")


def test_proposals_from_a_real_catalog(servers, shared):
    catalog = json.loads((shared / "samples/cwms_catalog.json").read_text())
    servers["usace"].fail(json.dumps(catalog | {"next-page": None}).encode())
    series = usace_series("SWT/ARBU")
    assert set(series) == {"inflow", "outflow", "storage", "elevation", "precipitation"}
    assert len(series["inflow"]) == 7
    assert len(series["storage"]) == 3
    assert series["inflow"][0] == "ARBU.Flow-Res In.Ave.~1Day.1Day.Regi-Rev-Adjusted"
    assert series["storage"][0] == "ARBU.Stor.Inst.1Hour.0.Ccp-Rev"


def test_the_pool_belongs_to_its_lake_and_the_tailwater_does_not(servers):
    names = ["A-Pool.Elev", "A-Tailwater.Elev", "A-Gate 1.Flow-Out", "AB.Stor"]
    entries = [{"office": "SPK", "name": f"{name}.Inst.1Hour.0.R"} for name in names]
    servers["usace"].fail(json.dumps({"entries": entries}).encode())
    assert usace_series("SPK/A") == {"elevation": ["A-Pool.Elev.Inst.1Hour.0.R"]}


def test_endless_pages_are_refused(servers):
    servers["usace"].fail(b'{"entries": [], "next-page": "again"}')
    with pytest.raises(InputError, match="without an end"):
        usace_series("SWT/TEST")
