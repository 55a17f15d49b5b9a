"""Each reader that is fuzzed, with its seeds. All of them are synthetic."""

import io
import json
import tempfile
from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import cache
from pathlib import Path

import numpy as np
import openpyxl

from reservoirs import read_forecast, read_record
from reservoirs.models.reservoir.file import plant_toml, read_plant_draft
from reservoirs.models.scenarios.operator import Replay
from reservoirs.models.scenarios.reading import read_rules_content, rules_from
from reservoirs.models.system.file import system_from_bytes, system_toml
from reservoirs.models.system.scores import score_run
from reservoirs.models.system.simulation import simulate
from reservoirs.models.water.tables import table_segments
from reservoirs.records import demo_record
from reservoirs.records.files.timed import read_timed_table
from reservoirs.records.forecast_checks import forecast_warnings
from reservoirs.records.forecast_skill import skill_by_lead
from reservoirs.records.options import AmbiguousFile, ReadOptions
from reservoirs.reports.export import import_zip
from reservoirs.runs.workspace import Workspace
from reservoirs.studies.common.running.named_inputs import NamedInputs
from reservoirs.studies.system.inputs import prepare_inputs
from reservoirs.studies.system.settings import SystemSettings
from tests.fuzz import mutating as m
from tests.fuzz.fuzzing import Reader
from tests.studies.system.system_files import SYSTEM

TESTS = Path(__file__).parents[1]
DAYS = [datetime(2001, 1, 10) + timedelta(n) for n in range(30)]
HOURS = [datetime(2001, 3, 31) + timedelta(hours=6 * n) for n in range(30)]
HEADER = ["date", "inflow_cfs", "outflow_cfs", "storage_af"]


def files(*names):
    return lambda: [(TESTS / name).read_bytes() for name in names]


def lines(header, row, times=DAYS):
    rows = [row.format(t=time, q=100 + n, s=5000 + 9 * n) for n, time in enumerate(times)]
    return "\n".join([header, *rows]).encode()


def text_seeds():
    months = [date(2001 + n // 12, n % 12 + 1, 1) for n in range(26)]
    return [
        lines(",".join(HEADER), "{t:%Y-%m-%d},{q},95,{s}"),
        lines("Synthetic lake,,\nDate,Inflow,Storage\n,m3/s,mcm", '{t:%d/%m/%Y},{q}.5,"{s:,}"'),
        lines("Date,Time,Inflow (cfs),Storage (af)", "{t:%m/%d/%Y,%H:%M},{q},{s}", HOURS),
        lines("time,inflow_cfs", "{t:%Y-%m-%dT%H:%M}-08:00,{q}", HOURS),
        lines("year,month,day,inflow_cfs", "{t:%Y,%m,%d},{q}"),
        lines("month,inflow_cfs,storage_af", "{t:%b %Y},{q},{s}", months),
    ]


def workbook_seeds():
    book = openpyxl.Workbook()
    book.active.append(HEADER)
    for n, day in enumerate(DAYS):
        book.active.append([day, 100 + n, 95, 5000 + 9 * n])
    book.save(file := io.BytesIO())
    return [file.getvalue()]


def spoil_cells(content, rng):
    rows = [list(row) for row in openpyxl.load_workbook(io.BytesIO(content)).active.values]
    book = openpyxl.Workbook()
    for row in m.spoil_rows(rows, rng):
        book.active.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def reply_seeds():
    cdec = {"stationId": "SYN", "durCode": "D", "SENSOR_NUM": 15, "units": "AF", "dataFlag": " "}
    start_ms = 979_113_600_000
    cwms = {
        "name": "Synthetic.Flow-Res In.Ave.1Day.1Day.Made", "office-id": "SPK", "units": "cfs",
        "time-zone": "US/Pacific", "total": 30, "page-size": 500,
        "values": [[start_ms + n * 86_400_000, 100.0 + n, 0] for n in range(30)],
    }  # fmt: skip
    header = (
        "STATION_ID,DURATION,SENSOR_NUMBER,SENSOR_TYPE,DATE TIME,OBS DATE,VALUE,DATA_FLAG,UNITS"
    )
    return [
        lines(header, "SYN,D,76,INFLOW,{t:%Y%m%d %H%M},{t:%Y%m%d %H%M},{q}, ,CFS"),
        json.dumps([cdec | {"date": f"{t:%Y-%m-%d %H:%M}", "value": 5000} for t in DAYS]).encode(),
        json.dumps(cwms).encode(),
    ]


def answering(read, path):
    """Read a file, taking the first choice of each question."""
    answers = {}
    for _ in range(3):
        try:
            return read(path, ReadOptions().answered(answers))
        except AmbiguousFile as asked:
            answers |= {each.key: each.choices[0].value for each in asked.questions if each.choices}
    return read(path, ReadOptions().answered(answers))


def read_answering(path):
    assert not np.isinf(answering(read_record, path).frame.to_numpy(float)).any()


def timed_seeds():
    return [
        *text_seeds()[:-1],  # monthly rows give no daily flow
        lines("hours,inflow_cfs,Level (m)", "{q},{s},{q}.5"),
        lines("Time;Upper;Lower\nmin;m3/s;af/day", "{s};{q},5;{q}"),
    ]


def read_timed(path):
    table = answering(read_timed_table, path)
    assert (np.diff(table.seconds) > 0).all()
    for name, values in table.columns.items():
        assert len(values) == len(table.seconds)
        assert not np.isinf(values).any()
        if table.start and table.units[name] == "cfs":
            table.daily_flow_cfs(name)


def forecast_seeds():
    return [
        lines("issued,date,m1_cfs,m2_cfs", "{t:%Y-%m}-01,{t:%Y-%m-%d},{q},{s}"),
        lines("Synthetic\nDate;1;2;3\n;m3/s;m3/s;m3/s", "{t:%d.%m.%Y};{q},5;{s};{q}"),
        lines("GMT,SYNC1,SYNC1,OTHC1\n,QINE,QINE,SQIN", "{t:%Y-%m-%d %H:%M},1.{q},-999,2", HOURS),
    ]


def read_and_score_forecast(path):
    forecast = answering(read_forecast, path)
    assert not np.isinf(forecast.flow_cfs).any()
    forecast_warnings(forecast, short_record())
    skill_by_lead(forecast, demo_record().frame.inflow_cfs)
    ahead = forecast.for_day(forecast.issued[0] + timedelta(1))
    assert ahead is None or (ahead.size and np.isfinite(ahead).all())


def plant_seeds():
    si = b'name = "Synthetic"\nunits = "si"\nfull_pool_mcm = 900\nrating = [[0, 60], [900, 140]]\n'
    return [*files("release/2/plant.toml")(), si + b"tailwater = 40\nyear_starts = 4\n"]


def read_and_write_plant(path):
    plant = read_plant_draft(path)
    for table in filter(None, (plant.rating, plant.tailwater, plant.outlet_capacity)):
        assert not np.isnan(table_segments(table)).any()
    path.with_name("again.toml").write_text(plant_toml(plant), "utf-8")
    assert read_plant_draft(path.with_name("again.toml")) == plant


def system_seeds():
    text = SYSTEM.replace('series = "flows.csv"', "").replace('"town_cfs"', "12")
    text = text.replace('"upper_cfs"', "40\nrating = [[0, 60], [12000, 140]]")
    si = text.replace("flow_cfs", "flow_m3s") + "raise_m = 2\nsediment_share = { Upper = 0.1 }\n"
    return [text.encode(), si.encode()]


def read_write_and_run_system(path):
    system = system_from_bytes(path.read_bytes(), path.name)
    assert system_from_bytes(system_toml(system).encode(), "again.toml") == system
    settings = SystemSettings(system=system, first=DAYS[0].date(), last=DAYS[-1].date())
    for each in prepare_inputs(settings, None, NamedInputs(()))[2].systems.values():
        assert np.isfinite(score_run(simulate(each))["shortage_index"])


@cache
def short_record():
    return replace(demo_record(), frame=demo_record().frame.loc["2009-10-01":"2010-09-30"])


def run_rules(path):
    rules = rules_from(read_rules_content(path))
    days, _ = rules.replay(short_record(), Replay(date(2010, 3, 1), date(2010, 4, 30)))
    assert len(days) == 61
    assert np.isfinite(days.to_numpy(float)).all()


def import_and_open(path):
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        store = Workspace(Path(folder)).store
        for each in import_zip(store, path.read_bytes(), path.name):
            store.load(each.id).describe()


TEXT = (m.spoil_bytes, m.spoil_token)
JSON = (*TEXT, *[m.spoil_json] * 6)
ZIP = (m.spoil_bytes, *[m.spoil_member] * 6)
TUNED = files(*(f"release/2/rules/{kind}.json" for kind in ("zones", "hedging", "tree")))
LEARNT = files(
    "release/1/rules/m5.json", "release/2/rules/gmt1.json", "release/2/rules/ensemble.json"
)
STUDIES = files("runs/formats/2/studies.zip", "runs/formats/3/studies.zip")

READERS = {
    "text": Reader(
        read_answering, text_seeds, (*TEXT, *[m.spoil_table] * 3, m.invent_table), ".csv", 60
    ),
    "timed": Reader(
        read_timed, timed_seeds, (*TEXT, *[m.spoil_table] * 3, m.invent_table), ".csv", 60
    ),
    "forecast": Reader(
        read_and_score_forecast,
        forecast_seeds,
        (*TEXT, *[m.spoil_table] * 3, m.invent_table),
        ".csv",
        60,
    ),
    "workbook": Reader(read_answering, workbook_seeds, (*ZIP, *[spoil_cells] * 4), ".xlsx", 25),
    "reply": Reader(read_answering, reply_seeds, (*TEXT, m.spoil_json, m.spoil_table), ".txt", 50),
    "plant": Reader(read_and_write_plant, plant_seeds, (*TEXT, *[m.spoil_toml] * 4), ".toml", 300),
    "system": Reader(
        read_write_and_run_system, system_seeds, (*TEXT, *[m.spoil_toml] * 6), ".toml", 200
    ),
    "tuned-rules": Reader(run_rules, TUNED, JSON, ".json", 50),
    "learnt-rules": Reader(run_rules, LEARNT, JSON, ".json", 40),
    "study-zip": Reader(import_and_open, STUDIES, ZIP, ".zip", 10),
    "batch-zip": Reader(import_and_open, files("runs/formats/4/batch.zip"), ZIP, ".zip", 15),
}
