"""A small study of any registered kind, run on synthetic data without a workspace."""

from dataclasses import replace
from datetime import UTC, datetime
from functools import cache
from threading import Event

import numpy as np
import pandas as pd

from reservoirs.models.catchment.synthetic import demo_catchment
from reservoirs.models.operations.export import rules_file
from reservoirs.records import demo_record
from reservoirs.studies import KINDS
from reservoirs.studies.common.saving.saved import Run, SavedStudy, Status
from reservoirs.studies.common.settings.building import build_settings
from reservoirs.studies.presenters import present

MODEL = """
BOUNDS = {"a": (0, 1), "b": (0, 1)}
def evaluate(a, b):
    return (a - 0.25) ** 2 + b
"""
# Settings that keep a study small, for whichever kind has them.
_SMALL = {"budget": 300, "records": 5, "methods": ["gmt1"], "validation_years": 2}
_SMALL_OF_KIND = {
    "testbed": {"function": "rastrigin", "dimension": 4, "budget": 2_000},
    "cascade": {"years": 3, "budget": 40, "optimizers": ["dds"]},
    "optimize": {"budget": 12, "optimizers": ["dds"]},
    "stress": {"years": 12},
    "operate": {
        "first": "2012-10-01",
        "last": "2014-09-30",
        "test_first": "2014-10-01",
        "test_last": "2016-09-30",
    },
    "system": {"first": "2000-10-01", "last": "2003-09-30", "budget": 30, "optimizers": ["dds"]},
    "releases": {"first": "2010-10-01", "last": "2013-09-30", "budget": 4_000},
    "hydropower": {"first": "2015-04-01", "last": "2015-04-20", "budget": 2_000},
}


@cache
def clean_record(kind):
    """The first of the built-in records that has the series which this kind needs."""
    records = (demo_record().between("2004-10-01", "2016-09-30"), demo_catchment())
    roles = KINDS[kind].roles
    return next((each for each in records if all(map(each.has, roles))), None) if roles else None


def with_frame(record, frame):
    return replace(record, frame=frame)


def small_settings(kind, folder):
    fields = KINDS[kind].study().settings_model.model_fields
    settings = {name: value for name, value in _SMALL.items() if name in fields}
    if KINDS[kind].takes_rules:
        settings["rules"] = write_rules(folder / "rules.json", "hedging")
    if kind == "optimize":
        (folder / "model.py").write_text(MODEL)
        settings["model"] = folder / "model.py"
    return settings | _SMALL_OF_KIND.get(kind, {})


def write_rules(path, rule):
    path.write_bytes(_rules_content(rule))
    return path


@cache
def _rules_content(rule):
    saved = run(build("operate", clean_record("operate"), {"rules": [rule], "budget": 100}))
    found = saved.study.best_rules([(each.spec, each.result) for each in saved.runs])
    return rules_file(saved.study.operating_rules(found[rule]), "json")


def build(kind, record, settings):
    study = KINDS[kind].study()
    return study(build_settings(study, record, study.read_files(dict(settings))), record)


def run(study):
    runs = tuple(
        Run(position, spec, Status.DONE, study.execute(spec, lambda result: None, Event()))
        for position, spec in enumerate(study.plan())
    )
    return SavedStudy(
        "id", "Study", datetime.now(UTC), "", "", study.notes, study, runs, study.summarize(),
        input_warnings=study.warnings,
    )  # fmt: skip


def results(saved):
    """Every number of the runs, summary, water years and simulated days, by its path."""
    described = saved.describe()
    numbers = dict(_numbers({part: described[part] for part in ("runs", "summary")}, ""))
    for table in present(saved).tables():
        if table.title.startswith("Water years"):
            numbers |= dict(_numbers([list(row) for row in table.rows], table.title))
    if (days := present(saved).daily()) is not None:
        columns = days.select_dtypes("number")
        numbers |= {f"daily/{name}": float(np.nansum(columns[name])) for name in columns}
    return pd.Series(numbers, dtype=float)


def _numbers(value, path):
    if isinstance(value, dict):
        for key, item in value.items():
            if key not in ("seconds", "seed"):
                yield from _numbers(item, f"{path}/{key}")
    elif isinstance(value, list):
        for place, item in enumerate(value):
            yield from _numbers(item, f"{path}/{place}")
    elif isinstance(value, int | float):
        yield path, value
