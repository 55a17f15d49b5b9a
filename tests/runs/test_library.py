from dataclasses import replace

import pytest

from reservoirs.errors import InputError
from reservoirs.records import demo_record, read_bytes
from reservoirs.runs.workspace import Workspace


def named(name, last="2001-09-30"):
    return replace(demo_record().between("2000-10-01", last), name=name)


def test_a_second_record_of_one_name_does_not_replace_the_first():
    library = Workspace().library
    first, again = library.add(named("Lake")), library.add(named("Lake"))
    other = library.add(named("Lake", "2002-09-30"))
    assert first == again != other
    assert (library.get(first).last.year, library.get(other).last.year) == (2001, 2002)
    assert library.find("lake (2)")[0] == other


def test_a_folder_offers_only_its_own_files_and_folsom_is_the_default(tmp_path):
    (tmp_path / "data").mkdir()
    for path in ("data/Other.csv", "data/FOL.csv", "secret.csv"):
        (tmp_path / path).write_text(named("x").to_csv())
    library = Workspace(data_folder=tmp_path / "data").library
    assert list(library.labels()) == [
        "folder:FOL.csv",
        "folder:Other.csv",
        "demo",
        "demo-catchment",
    ]
    assert library.default_key() == "folder:FOL.csv"
    for key in ("folder:../secret.csv", f"folder:{tmp_path}/secret.csv", f"{tmp_path}/secret.csv"):
        with pytest.raises(InputError, match="no longer at hand"):
            library.get(key)


def test_a_study_is_offered_the_records_that_have_its_series():
    library, roles = Workspace().library, ("precipitation", "pet", "streamflow")
    lake = library.add(named("Lake"))
    assert library.default_key(roles) == "demo-catchment"
    river = library.add(replace(library.get("demo-catchment"), name="River"))
    assert (library.default_key(roles), library.default_key(("outflow",))) == (river, "demo")
    for wanted, keys in ((roles, [river, "demo-catchment"]), (("outflow",), [lake, "demo"])):
        assert [key for key in library.labels() if library.may_have(key, wanted)] == keys


def test_a_file_name_in_an_old_code_page_is_saved_or_refused():
    library, name = Workspace().library, "caf\udce9.csv"
    record = read_bytes(b"date,inflow_cfs\n2020-01-01,1\n2020-01-02,2\n", name)
    assert library.get(library.add(record)).name == "caf?"
    with pytest.raises(InputError, match="neither a file nor a record"):
        library.find(name)
