"""A script gives whatever the command line does, in Python's own types."""

from datetime import date, datetime, timedelta
from pathlib import Path

import click
import numpy as np
import pandas as pd
import pytest

from reservoirs import run_study
from reservoirs.errors import InputError
from reservoirs.records import demo_record
from reservoirs.runs.api import script_study
from reservoirs.runs.keywords import setting_name
from reservoirs.studies import KINDS
from tests.studies.every_kind import MODEL, clean_record

SPRING = {"first": "2010-04-01", "last": "2010-06-30"}
YEARS = {"first": "2010-10-01", "last": "2013-09-30"}
MONTHS = ", ".join(map(str, range(101, 113)))
# The kind, a script's keywords, and the same as the command line would pass them.
SAME = [
    ("hydropower", {"year": 2010}, SPRING),
    ("hydropower", {"years": np.array([2010, 2011])}, SPRING | {"more_periods": "2011"}),
    ("hydropower", {"year": range(2010, 2012)}, SPRING | {"more_periods": "2011"}),
    ("hydropower", {"more_periods": [2010]}, {"more_periods": "2010"}),
    ("hydropower", {"more_periods": np.int64(2010), "year": None}, {"more_periods": "2010"}),
    (
        "hydropower",
        {"more_periods": [2010, (date(2012, 1, 1), pd.Timestamp("2012-01-20"))]},
        {"more_periods": "2010, 2012-01-01/2012-01-20"},
    ),
    (
        "hydropower",
        {"from_": np.datetime64("2010-04-01T00:00:00.000000000"), "to": datetime(2010, 6, 30, 9)},
        SPRING,
    ),
    (
        "hydropower",
        {"first": pd.Timestamp("2010-04-01", tz="Asia/Tokyo"), "last": pd.Period("2010-06")},
        SPRING,
    ),
    (
        "hydropower",
        {"optimizer": "sce-ua", "budget": 1e3, "complexes": np.int8(3), "repair": True},
        {"optimizers": "sce-ua", "budget": "1000", "complexes": "3", "repair": "on"},
    ),
    (
        "hydropower",
        {"objective": "revenue", "monthly_prices": np.arange(101.0, 113), "meet_demand": np.False_},
        {"objectives": "revenue", "monthly_prices": MONTHS, "meet_demand": "no"},
    ),
    (
        "hydropower",
        {"plant": {"efficiency": np.float32(0.75), "least_release_by_season": {"01-01": 300}}},
        {"efficiency": "0.75", "least_release_by_season": "300"},
    ),
    (
        "hydropower",
        {"tailwater": pd.DataFrame({"cfs": [0, 9000], "ft": [126, 133]}), "seed": None},
        {"tailwater": "0, 126; 9000, 133"},
    ),
    ("releases", {"method": "cart", **YEARS}, {"methods": "cart", **YEARS}),
    (
        "releases",
        {"methods": pd.Index(["m5", "cart"]), "test_from": date(2012, 10, 1), **YEARS},
        {"methods": "m5,cart", "test_from": "2012-10-01", **YEARS},
    ),
    (
        "operate",
        {"rule": "zones", "zones": {0.5: 179_000, 0.8: {"01-01": 4e5, "07-01": 5e5}}},
        {"rules": "zones", "zones": "0.5: 179000\n0.8: 01-01 400000, 07-01 500000"},
    ),
    (
        "operate",
        {
            "test_from": date(2012, 10, 1),
            "test_to": "2015-09-30",
            "demand_by_season": range(101, 113),
        },
        {"test_first": "2012-10-01", "test_last": "2015-09-30", "demand_by_season": MONTHS},
    ),
    (
        "yield",
        {"yield_m3s": np.int64(20), "least_release_by_season": pd.Series({"10-01": 5, 4: 9})},
        {"yield_m3s": "20", "least_release_by_season": "10-01, 5; 04-01, 9"},
    ),
    (
        "calibrate",
        {"bounds": {"UZK": (0.2, 0.5), "PCTIM": 0}, "score": "NSE"},
        {"bounds": "UZK=0.2..0.5, PCTIM=0", "score": "nse"},
    ),
    ("cascade", {"years": np.int32(3), "name": 2015}, {"years": "3", "name": "2015"}),
]


def settings_of(kind, keywords, record=None):
    settings = script_study(record or clean_record(kind), None, keywords, kind).settings
    return settings.model_dump(mode="json")


@pytest.mark.parametrize(("kind", "keywords", "typed"), SAME)
def test_python_s_values_give_the_settings_that_text_does(kind, keywords, typed):
    assert settings_of(kind, keywords) == settings_of(kind, typed)


@pytest.mark.parametrize("kind", KINDS)
def test_every_flag_has_a_keyword(kind):
    own_arguments = {"--read", "--threads", "--scheduler", "--workspace", "--rules-out", "--year"}
    own_arguments |= {"--series-out", "--system-out"}
    options = [each for each in KINDS[kind].commands[0].params if isinstance(each, click.Option)]
    flags = {each.opts[0] for each in options} - own_arguments - {"--json", "--set"}
    fields = KINDS[kind].study().settings_model.model_fields
    of_systems = (KINDS[kind].for_systems or KINDS[kind]).study().settings_model.model_fields
    assert {setting_name(kind, flag[2:].replace("-", "_")) for flag in flags} <= {
        *fields,
        *of_systems,
        *KINDS[kind].outputs,
    }


def test_a_command_s_argument_may_stand_second(tmp_path):
    assert settings_of("testbed", {}, "F9")["function"] == "f9"
    (path := tmp_path / "model.py").write_text(MODEL)
    settings = settings_of("optimize", {"timeout": timedelta(minutes=2)}, path)
    assert (settings["model"]["file_name"], settings["timeout_s"]) == ("model.py", 120)


def test_a_frame_is_read_with_its_answers():
    frame = demo_record().frame.loc["2010-10":"2013-09"]
    metric = frame.assign(storage_af=frame.storage_af * 1233.48183754752e-6)
    keywords = {"read": {"units.storage": "mcm"}}
    study = script_study(metric.rename(columns={"storage_af": "storage"}), None, keywords, "yield")
    assert study.record.frame.storage_af.to_numpy() == pytest.approx(frame.storage_af.to_numpy())


@pytest.mark.parametrize(
    ("kind", "keywords", "message"),
    [
        ("hydropower", {"year": 2010, "first": "2010-05-01"}, "not both"),
        ("hydropower", {"year": []}, "one or more years"),
        ("hydropower", {"year": 2010.5}, "one or more years"),
        ("hydropower", {"first": pd.NaT}, "Enter a date"),
        ("hydropower", {"optimizer": "dds", "optimizers": ["ga"]}, "the same setting"),
        ("hydropower", {"rules_out": "rules.json"}, "no rules to write"),
        ("releases", {"year": 2010}, "no such setting"),
        ("releases", {"rules_out": "rules.doc"}, r"\.json"),
        ("releases", {"rules_out": Path("nowhere", "rules.json")}, "folder that exists"),
        ("releases", {"rules_out": "r.xlsx", "method": "linear", **YEARS}, "study is saved as"),
        ("stress", {"rules": 3}, "Give the rules as"),
    ],
)
def test_a_slip_is_refused_with_its_cause(kind, keywords, message):
    with pytest.raises(InputError, match=message):
        run_study(kind, "demo", **keywords)
