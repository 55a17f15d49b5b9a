"""A plant in SI units is the same plant."""

import numpy as np
import pytest

from reservoirs.errors import InputError
from reservoirs.models.reservoir.description import Plant
from reservoirs.models.reservoir.file import read_plant_draft
from reservoirs.records import demo_record
from reservoirs.studies.common.settings.base import SettingsError
from reservoirs.studies.common.settings.building import build_settings
from reservoirs.studies.firm_yield.study import YieldStudy

AF, CFS, FT = 810.713194, 35.3146667, 3.2808399  # in a million m³, a m³/s and a metre
SI = """name = "Moulin"
units = "si"
capacity_mw = 4
rated_head_m = 50
turbine_max_m3s = 10
ramp_m3s_per_day = 2
dead_pool_mcm = 1
power_pool_mcm = 3
full_pool_mcm = 20
safe_release_m3s = 100
tailwater = 200
rating = [[0, 220], [20, 260]]
outlet_capacity = [[1, 0], [20, 150]]
fallback_rule_curve = [["01-01", 15]]
demand_by_season = [["01-01", 4]]
least_release_by_season = [["01-01", 0.5]]
losses = [["01-01", 2.54]]
[origins]
full_pool_mcm = { status = "published", source = "A survey" }
"""


@pytest.fixture
def read(tmp_path):
    def from_text(text, encoding="utf-8"):
        (tmp_path / "plant.toml").write_text(text, encoding)
        return read_plant_draft(tmp_path / "plant.toml")

    return from_text


@pytest.mark.parametrize(
    ("text", "encoding"),
    [(SI, "utf-8"), (SI.replace("\n", "\r").replace(" ", "\u00a0"), "utf-16")],
    ids=["plain", "pasted"],
)
def test_every_key_and_table_is_converted(read, text, encoding):
    plant = read(text, encoding)
    assert isinstance(plant, Plant)
    expected = {
        "capacity_mw": 4,
        "rated_head_ft": 50 * FT,
        "turbine_max_cfs": 10 * CFS,
        "ramp_cfs_per_day": 2 * CFS,
        "dead_pool_af": AF,
        "power_pool_af": 3 * AF,
        "full_pool_af": 20 * AF,
        "safe_release_cfs": 100 * CFS,
        "tailwater": [[0, 200 * FT]],
        "rating": [[0, 220 * FT], [20 * AF, 260 * FT]],
        "outlet_capacity": [[AF, 0], [20 * AF, 150 * CFS]],
    }
    for name, value in expected.items():
        np.testing.assert_allclose(getattr(plant, name), value, 1e-7, err_msg=name)
    by_day = ("fallback_rule_curve", "demand_by_season", "least_release_by_season", "losses")
    found = [getattr(plant, name)[0][1] for name in by_day]
    assert found == pytest.approx([15 * AF, 4 * CFS, 0.5 * CFS, 0.1])
    assert plant.origin("full_pool_af").source == "A survey"


def test_a_key_keeps_its_own_unit_whatever_the_tables_have(read):
    plant = read('name = "A"\nunits = "si"\nfull_pool_af = 900\nlosses = "none"')
    assert (plant.full_pool_af, plant.losses) == (900, "none")
    plant = read('name = "A"\nfull_pool_mcm = 1\nrating = [[0, 5], [800, 9]]')
    assert (plant.full_pool_af, plant.rating) == (pytest.approx(AF), ((0, 5), (800, 9)))


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("full_pool_af = 810\nfull_pool_mcm = 1", "both full_pool_af and full_pool_mcm"),
        ('units = "metric"', 'units: give "us" or "si"'),
        ("full_pool_mcm = -1", "full_pool_mcm, as full_pool_af: .* greater than 0"),
        ('full_pool_mcm = "12"', "full_pool_mcm needs a number"),
        ('units = "si"\nrating = [[0, "5"], [1, 9]]', "rating needs a number"),
        ("full_pool_af = true", "full_pool_af cannot be true or false"),
        ("berm_m = 3", "berm_m is not a setting"),
        ('units = "si"\nrating = [[1]]', "rating, row 1: a row holds two values"),
        pytest.param("rating = " + "[" * 900 + "]" * 900, "not valid TOML", id="nested"),
        pytest.param("full_pool_af = " + "9" * 5000, "not valid TOML", id="long"),
    ],
)
def test_a_bad_key_is_named_as_it_is_spelt(read, lines, message):
    with pytest.raises(InputError, match=message):
        read(f'name = "A"\n{lines}')


def test_any_setting_may_be_given_in_si():
    given = {"full_pool_mcm": "1,300", "plant.ramp_m3s_per_day": 40, "yield-m3s": "50"}
    settings = build_settings(YieldStudy, demo_record(), given)
    found = (settings.plant.full_pool_af, settings.plant.ramp_cfs_per_day, settings.yield_cfs)
    assert found == pytest.approx((1300 * AF, 40 * CFS, 50 * CFS))
    with pytest.raises(SettingsError, match="is the same setting"):
        build_settings(YieldStudy, demo_record(), given | {"plant.full_pool_af": 1e6})
