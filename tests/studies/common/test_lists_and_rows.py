"""Settings that are lists, rows or documents: as text, in scripts, on the page and in reports."""

import json
from datetime import date
from typing import Annotated, Literal

import numpy as np
import pandas as pd
import pytest
from pydantic import BaseModel, Field

from reservoirs.comparison.nested_differences import document_differences, row_differences
from reservoirs.comparison.setting_text import setting_row
from reservoirs.dashboard import controls
from reservoirs.plots.units import Units
from reservoirs.studies.common.running.study import Study
from reservoirs.studies.common.settings.base import SettingsError, StudySettings
from reservoirs.studies.common.settings.building import build_settings
from reservoirs.studies.common.settings.checking import checked_values
from reservoirs.studies.common.settings.fields import settings_of
from reservoirs.studies.common.settings.python_values import setting_value

CFS = {"unit": "cfs"}


class Gate(BaseModel):
    name: str = Field(title="Name")
    flow_cfs: float = Field(title="Flow", ge=0, le=1000, json_schema_extra=CFS)
    state: Literal["open", "stuck-shut"] = Field("open", title="State")


class Dam(BaseModel):
    name: str = ""
    gates: tuple[Gate, ...] = ()


class Settings(StudySettings):
    scales: tuple[Annotated[float, Field(gt=0)], ...] = Field((1.0,), title="Scales")
    peaks_cfs: tuple[float, ...] = Field((), title="Peaks", json_schema_extra=CFS)
    days: tuple[date, ...] = Field((), title="Days")
    sites: tuple[str, ...] = Field((), title="Sites")
    gates: tuple[Gate, ...] = Field((), title="Gates")
    dam: Dam = Field(Dam(), title="Dam", json_schema_extra={"editor": "dam"})


class Spillway(Study):
    settings_model = Settings


FIELDS = {setting.path: setting for setting in settings_of(Settings)}
GATES = (Gate(name="Left, low", flow_cfs=1000), Gate(name="Right", flow_cfs=5, state="stuck-shut"))


def built(**given):
    return build_settings(Spillway, None, given)


@pytest.mark.parametrize(
    ("path", "text", "value"),
    [
        ("scales", "1,1.3,2", (1, 1.3, 2)),
        ("scales", "1,5; 2", (1.5, 2)),
        ("scales", "[1, 2]", (1, 2)),
        ("peaks_cfs", "1,500, 2,000", (1500, 2000)),
        ("peaks_cfs", "1500\r\n2000\r\n", (1500, 2000)),
        ("days", "1997-01-02,2017/2/9", (date(1997, 1, 2), date(2017, 2, 9))),
        ("sites", 'New York, "Trenton, NJ"', ("New York", "Trenton, NJ")),
        ("gates", '"Left, low", 1000; Right, 5, Stuck shut', GATES),
        ("gates", "Flow (cfs)\tName\tState\r\n1,000\tLeft, low\t\r\n5\tRight\tstuck-shut", GATES),
        ("gates", '[["Left, low", 1000], ["Right", "5", "stuck-shut"]]', GATES),
        ("dam", Dam(gates=GATES).model_dump_json(), Dam(gates=GATES)),
    ],
)
def test_text_is_read_as_typed_and_survives_being_written(path, text, value):
    assert getattr(built(**{path: text}), path) == value
    assert getattr(built(**{path: FIELDS[path].format(value)}), path) == value


@pytest.mark.parametrize(
    ("path", "text", "problem"),
    [
        ("scales", "1, x", "Value 2: Enter a number"),
        ("scales", "1, 2, 0", "Value 3: Enter more than 0."),
        ("scales", "100,200", "Put a space after each comma"),
        ("gates", "A, 1\nB, much", "Row 2, Flow: Enter a number"),
        ("gates", "A, 1\nB, 2000", "Row 2, Flow: Enter at most 1,000 cfs."),
        ("gates", "A, 1\nB", "Row 2, Flow: Fill this in."),
        ("gates", "A, 1, ajar", "Row 1, State: Choose one of open, stuck-shut."),
        ("gates", "A, 1,000, open", "Row 1: Give at most 3 cells"),
        ("gates", '[{"flw": 1}]', "Row 1: There is no column"),
        ("gates", "A, 1;" * 1001, "That is 1,001 rows."),
        ("dam", '{"gates": [{"name": "A"}]}', "Gates, row 1, flow cfs: Fill this in."),
        ("dam", "{", "This is not JSON"),
    ],
    ids=lambda text: text[:20],
)
def test_a_fault_keeps_its_place_in_a_study_and_in_a_batchs_check(path, text, problem):
    for check in (lambda given: built(**given), lambda given: checked_values(Settings, given)):
        with pytest.raises(SettingsError) as raised:
            check({path: text})
        assert raised.value.problems[path].startswith(problem)


def test_names_spelled_in_si_are_converted():
    settings = built(peaks_m3s="1, 2", gates="name, flow_m3s\nA, 1")
    assert settings.peaks_cfs == pytest.approx((35.3147, 70.6293), abs=1e-4)
    assert settings.gates[0].flow_cfs == pytest.approx(35.3147, abs=1e-4)


def test_a_script_gives_arrays_frames_and_models():
    frame = pd.DataFrame(
        {"name": ["Left, low", "Right"], "flow_cfs": [1000, 5], "state": [None, "stuck-shut"]}
    )
    for path, given, value in [
        ("scales", np.array([1, 2]), (1, 2)),
        ("scales", 2, (2,)),
        ("days", pd.to_datetime(["2000-01-02"]), (date(2000, 1, 2),)),
        ("gates", frame, GATES),
        ("gates", GATES, GATES),
        ("dam", Dam(gates=GATES), Dam(gates=GATES)),
    ]:
        assert getattr(built(**{path: setting_value(FIELDS[path], given)}), path) == value


def test_the_page_shows_si_and_converts_the_cells_beside_a_bad_one():
    gates = FIELDS["gates"]
    assert controls.show(FIELDS["peaks_cfs"], (1000.0,), Units.SI) == "28.316847"
    entry = controls.show(gates, GATES, Units.SI)
    assert built(gates=controls.read(gates, entry, Units.SI)).gates == GATES
    typed = json.dumps([{"flow_cfs": "1000"}, {"flow_cfs": "much"}])
    converted = json.loads(controls.converted(gates, typed, Units.US, Units.SI))
    assert converted == [{"flow_cfs": "28.316847"}, {"flow_cfs": "much"}]


def test_reports_and_comparisons_word_the_rows():
    first = Dam(gates=GATES).model_dump()
    second = Dam(gates=(Gate(name="Left, low", flow_cfs=500),)).model_dump()
    row = setting_row(FIELDS["gates"], first["gates"][:1], Units.SI)
    assert row.text == "Name: Left, low, Flow: 28.32 m³/s, State: Open"
    assert row_differences(FIELDS["gates"], [first["gates"], first["gates"][:1]], Units.US) == [
        ("Gates, row 2", "Name: Right, Flow: 5 cfs, State: Stuck shut", "None")
    ]
    assert document_differences(FIELDS["dam"], [first, second], Units.US) == [
        ("Dam, gates, Left, low, flow", "1,000 cfs", "500 cfs"),
        ("Dam, gates, Right", "Included", "None"),
    ]
