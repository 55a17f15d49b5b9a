import json
from datetime import date

import numpy as np
import pandas as pd
import pytest

from reservoirs.errors import InputError
from reservoirs.records import Record, read_bytes


def small(**facts):
    series = {"storage_af": [5, 6, 7], "inflow_cfs": [0.1 + 0.2, np.nan, -1e-7]}
    frame = pd.DataFrame(series | {"pet_mm": np.nan}, pd.date_range("2020-02-28", periods=3))
    return Record("Lac Léman", frame, "a.csv", **facts)


def test_describe():
    described = json.loads(json.dumps(small(notes=("A note.",)).describe()))
    assert (described["first"], described["last"]) == ("2020-02-28", "2020-03-01")
    assert described["series"]["inflow"] == {"unit": "cfs", "valid": 2, "missing": 1}
    assert described["notes"][:2] == ["A note.", "Gaps in inflow: 1 day missing (from 2020-02-29)."]


def test_has_needs_a_value():
    assert [small().has(role) for role in ("inflow", "pet", "outflow")] == [True, False, False]


def test_between_includes_both_ends_and_stops_at_the_record():
    part = small().between(date(2020, 2, 29), date(2021, 1, 1))
    assert part.frame["storage_af"].tolist() == [6, 7]
    with pytest.raises(InputError, match="within 2020-02-28 to 2020-03-01"):
        small().between(date(2019, 1, 1), date(2019, 2, 1))


def test_a_frame_with_an_absent_day_is_refused():
    with pytest.raises(ValueError, match="every day"):
        Record("a", small().frame.iloc[[0, 2]], "a.csv")


@pytest.mark.parametrize("synthetic", [False, True])
def test_bytes_and_csv_read_back_exactly(synthetic):
    record = small(notes=("Line one\nline two",), synthetic=synthetic)
    assert Record.from_bytes(record.to_bytes()) == record
    again = read_bytes(record.to_csv().encode(), "b.csv")
    assert again.frame.equals(record.frame)
    assert again.synthetic is synthetic


def test_bytes_of_the_first_version_still_open():
    stored = bytes.fromhex(
        "48525201789cab56ca4bcc4d55b25250f2494c56f08929353048b5cc4dcc53d251502ace2f2d4a06cb25ea25"
        "17978184f2f24b528b8122d1b120f9cabc928cd492cc64a0405a624e712a502c2db3a8b804a4c5c8c0c840d7"
        "c048d7c802a42f25b112a4cd18c84ccecf29cdcd031ba294999796935f1e9f9c560cb6af24bf28313d353e31"
        "0dc42b482d89cfcd558aade532310681cbf60c60f0a3de63fd9e599fae57ed83f0451c20b40494967180a943"
        "a701c34b3f95"
    )
    assert Record.from_bytes(stored) == small()


@pytest.mark.parametrize("content", [b"", b"HRR\x02" + small().to_bytes()[4:], b"HRR\x01junk"])
def test_damaged_bytes_are_refused(content):
    with pytest.raises(InputError, match="damaged"):
        Record.from_bytes(content)
