"""Flood routing as it is run: real dams, files as people save them, and what is said of faults."""

import numpy as np
import pandas as pd
import pytest

from reservoirs import run_study
from reservoirs.errors import InputError
from reservoirs.models.reservoir.file import folsom_plant, plant_json, read_plant_draft
from reservoirs.records import demo_record
from reservoirs.records.files.pairs import read_pairs
from tests.cli.calling import call

DAM = """name = "Tank"
rating = [[0, 100], [20000, 200]]
spillway = [[150, 0], [160, 3000], [170, 3000], [200, 30000]]
crest_ft = 190
"""
FLOWS_CFS = [0, 2_000, 6_000, 9_000, 6_000, 3_000, 1_000, 0, 0]
CLOSED = {"gates": "closed", "start_level_ft": 155}


def rows(times=range(9), flows=FLOWS_CFS, head="hours,inflow_cfs", separator=","):
    return "\n".join([head, *(f"{t}{separator}{q}" for t, q in zip(times, flows, strict=True))])


@pytest.fixture
def flood(tmp_path):
    def run(hydrograph=None, dam=DAM, **settings):
        (tmp_path / "dam.toml").write_text(dam)
        (tmp_path / "in.csv").write_text(hydrograph or rows())
        plant = tmp_path / "dam.toml"
        return run_study("flood", tmp_path / "in.csv", plant=plant, **CLOSED | settings)

    return run


def peak(study):
    first = study["summary"]["floods"][0]
    return first["peak_level_ft"], first["peak_outflow_cfs"]


@pytest.mark.parametrize("size", ["1x", "1.5x", "5x"])
def test_john_martin_dam_matches_hec_hms(shared, tmp_path, size):
    folder, out = shared / "data" / "floods", tmp_path / "series.csv"
    call(
        "flood", folder / f"may1955_{size}.csv", "--plant", folder / "john_martin.toml",
        "--set", "gates=closed", "--set", "start_level_ft=3830", "--series-out", out,
    )  # fmt: skip
    found, expected = pd.read_csv(out), pd.read_csv(folder / f"may1955_{size}_expected.csv")
    assert list(found) == ["hours", "inflow_cfs", "outflow_cfs", "storage_af", "level_ft"]
    assert len(found) == len(pd.read_csv(folder / f"may1955_{size}.csv"))
    expected = expected[: len(found)]
    assert (
        found.outflow_cfs - expected.outflow_cfs
    ).abs().max() < 1e-3 * expected.outflow_cfs.max()
    assert (found.level_ft - expected.elevation_ft).abs().max() < 0.06


def test_a_flood_that_oscillates_is_also_given_at_a_finer_step(shared):
    folder = shared / "data" / "floods"
    study = run_study(
        "flood", folder / "may1955_5x.csv", plant=folder / "john_martin.toml", scales=[1, 0.2],
        gates="closed", start_level_ft=3830,
    )  # fmt: skip
    [warning] = study["warnings"]
    assert "At a scale of 1 the routing oscillates" in warning
    assert "423,663 cfs, not 489,176 cfs" in warning


def test_folsom_has_no_level_above_its_full_pool_until_it_has_a_spillway(shared):
    path = shared / "data" / "floods" / "folsom_1997_scaled.csv"
    study = run_study("flood", path, plant="Folsom", scales=[1, 0.5])
    whole, half = study["summary"]["floods"]
    assert "cannot give a level above the full pool" in study["warnings"][0]
    assert whole["peak_level_ft"] is None
    assert whole["peak_outflow_cfs"] <= pd.read_csv(path).inflow_cfs.max() + 1e-6
    assert half["peak_level_ft"] < 466
    assert (half["peak_outflow_cfs"], half["excess_af"]) == pytest.approx((115_000, 0))
    assert not study["synthetic"]
    spilling = run_study("flood", path, plant="Folsom", spillway="466, 0; 486, 400000")
    assert 466 < peak(spilling)[0] < 486


def test_a_record_s_largest_flood_is_the_one_with_most_water_in_three_days():
    wettest = demo_record().frame.inflow_cfs.rolling(3).sum().idxmax()
    near_cfs = demo_record().frame.inflow_cfs[wettest - pd.Timedelta(days=2) : wettest]
    study = run_study("flood", "demo")
    assert study["summary"]["floods"][0]["peak_inflow_cfs"] == near_cfs.max()
    assert "daily means understate" in study["warnings"][0]
    assert study["synthetic"]
    assert any("synthetic, and not Folsom's" in note for note in study["notes"])
    chosen = run_study("flood", "demo", first="2006-01-01", last="2006-01-20")
    most_cfs = demo_record().frame.inflow_cfs["2006-01-01":"2006-01-20"].max()
    assert chosen["summary"]["floods"][0]["peak_inflow_cfs"] == most_cfs


def test_a_dam_and_a_flood_in_si_give_the_same(flood):
    spillway = np.array([[150, 0], [160, 3e3], [170, 3e3], [200, 3e4]]) * [0.3048, 0.3048**3]
    dam = f"""name = "Tank"
units = "si"
rating = [[0, 30.48], [{20000 * 1233.48183754752e-6}, 60.96]]
spillway = {spillway.tolist()}
crest_m = 57.912
"""
    text = rows(range(0, 540, 60), np.array(FLOWS_CFS) * 0.3048**3, "minutes,Inflow (m3/s)")
    si, us = flood(text, dam)["summary"], flood()["summary"]
    assert si["floods"][0] == pytest.approx(us["floods"][0])
    assert si["largest_scale_within_crest"] == pytest.approx(us["largest_scale_within_crest"], 1e-4)


@pytest.mark.parametrize(
    "text",
    [
        rows([f"2020-01-01 {hour:02}:00" for hour in range(9)], head="time,inflow_cfs"),
        "\ufeff" + rows(head="Time (h);Inflow (cfs)", separator=";").replace("\n", "\r\n"),
        rows(flows=[f'"{cfs:,}.0",1' for cfs in FLOWS_CFS], head="hours,inflow_cfs,outflow_cfs"),
    ],
)
def test_files_as_people_save_them_read_as_a_clean_one(flood, text):
    study = flood(text)
    assert (peak(study), study["warnings"]) == (peak(flood()), [])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"hydrograph": rows([0, 1, 2, 3, 4, 5, 6, 8, 10])}, "2 steps of 1 hour had to be filled"),
        ({"hydrograph": rows(flows=[0, 9, "", 9, 9, 0, 0, 0, 0])}, "from hour 1 to hour 3"),
        ({"hydrograph": rows(flows=[-5, *FLOWS_CFS[1:]])}, "Negative inflow"),
        ({"hydrograph": rows(head="hours,inflow")}, "states no unit"),
        ({"hydrograph": rows(head="days,inflow_cfs")}, "daily means understate"),
        ({"hydrograph": rows(range(4), FLOWS_CFS[:4])}, "still rising"),
        ({"scales": [1, 9]}, "At a scale of 9 the dam is overtopped"),
        ({"scales": [12]}, "above the rating, which ends at 200"),
        ({"scales": [12]}, "above the spillway's table, which ends at 200"),
        ({"start_level_ft": None}, "where the spillway begins to flow, at 150"),
        ({"dam": DAM.replace("[150, 0], ", "")}, "nothing is taken to flow below that"),
        ({"crest_ft": 150}, "the dam's and not the spillway's"),
        ({"gates": "rule", "full_pool_af": 12_000}, "outlet capacity is not given"),
    ],
)
def test_a_doubt_is_a_warning(flood, changes, words):
    assert words in " ".join(flood(**changes)["warnings"])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"hydrograph": rows([0, 1, 2, 3.37, 4, 5, 6, 7, 8])}, "times in in.csv are uneven"),
        ({"hydrograph": rows([0, 1, 2, 2, 3, 4, 5, 6, 7])}, "line 5 repeats the time of line 4"),
        ({"hydrograph": rows([0, 1, 2, 3, 4, 5, 6, 7, 200])}, "no inflow for 8.04 days"),
        ({"hydrograph": rows(flows=[0] * 9)}, "no river's flood"),
        ({"hydrograph": rows(head="hours,level_ft")}, "not in a unit of flow"),
        ({"hydrograph": rows(flows=["1,2"] * 9, head="hours,a_cfs,b_cfs")}, "Say which column"),
        ({"first": "2020-01-01"}, "has no dates"),
        ({"dam": DAM.replace("[170, 3000]", "[170, 2000]")}, "must not fall .* at row 3"),
        ({"dam": 'name = "Tank"'}, "needs the lake's rating"),
        ({"spillway": "45, 0; 60, 900"}, "table ends at 60.* datum"),
        ({"start_level_ft": 47}, "outside the rating"),
        ({"gates": "rule"}, "needs the reservoir's full pool"),
        ({"gates": "open"}, "need the reservoir's outlet capacity"),
        ({"scales": [0]}, "more than 0"),
    ],
)
def test_a_fault_is_refused_with_its_cause(flood, changes, words):
    with pytest.raises(InputError, match=words):
        flood(**changes)


def test_a_spillway_is_stored_only_where_there_is_one(tmp_path):
    (tmp_path / "dam.toml").write_text(DAM)
    assert "spillway" in plant_json(read_plant_draft(tmp_path / "dam.toml"))
    assert "spillway" not in plant_json(folsom_plant())


@pytest.mark.parametrize(
    "text",
    [
        "0,100\n1500,110.5\n",
        "storage_af,level_ft\n0,100\n1500,110.5",
        'My dam\nElevation (ft),Storage (ac-ft),Outflow (cfs)\n110.5,"1,500",9\n100,0,0\n\n',
        "\ufeffStage;Volume\r\nft;af\r\n100;0\r\n110,5;1500\r\n",
        f"Level (m)\tStorage (1000 m3)\n30.48\t0\n{110.5 * 0.3048}\t1850.222756",
    ],
)
def test_an_uploaded_rating_reads_as_a_clean_one(text):
    pairs = read_pairs(text.encode(), "rating.csv", ("af", "ft"), {"af": 1, "ft": 1})
    assert np.array(pairs.rows) == pytest.approx(np.array([[0, 100], [1_500, 110.5]]))


@pytest.mark.parametrize("text", ["level_ft,flow_cfs\n1,2\n3,4", "1,2,3\n4,5,6", "storage,level"])
def test_a_file_that_holds_no_rating_is_refused(text):
    with pytest.raises(InputError, match=r"rating\.csv"):
        read_pairs(text.encode(), "rating.csv", ("af", "ft"), {"af": 1, "ft": 1})


def test_the_report_of_a_flood_without_a_record_has_its_caution(flood, tmp_path):
    call("export", flood()["id"], "--out", tmp_path / "report.html")
    assert "no substitute for the dam" in (tmp_path / "report.html").read_text("utf-8")
