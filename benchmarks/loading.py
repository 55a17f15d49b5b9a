"""Reading a record beside `pandas.read_csv`, at twenty years and at ten times as many rows.

The files are the synthetic demonstration, repeated. Our time includes the quality notes; pandas
is told the file's spelling, and does not parse the dates. Exits with 1 if ours is over three times
pandas' plus 0.2 s.
"""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from timeit import repeat
from typing import Any

import pandas as pd

from reservoirs.records import demo_record, read_record

TARGET_RATIO, ALLOWANCE_SECONDS = 3, 0.2
# For each spelling: the time between rows, how to write it, and how pandas reads it.
SPELLINGS: dict[str, tuple[str, dict[str, Any], dict[str, Any]]] = {
    "plain": ("D", {}, {}),
    "European": (
        "D",
        {"sep": ";", "decimal": ",", "date_format": "%d.%m.%Y"},
        {"sep": ";", "decimal": ","},
    ),
    "quoted": ("D", {"quoting": 1}, {}),
    "hourly": ("h", {}, {}),
}


def seconds(work: Callable[[], object]) -> float:
    return median(repeat(work, number=1, repeat=5))


def load(path: Path) -> None:
    read_record(path).describe()


def main() -> int:
    met = True
    print(f"{'File':10}{'Rows':>8}{'Ours, s':>10}{'pandas, s':>11}{'Ratio':>7}{'Limit, s':>10}")
    with TemporaryDirectory() as folder:
        path = Path(folder, "record.csv")
        for copies in (1, 10):
            frame = pd.concat([demo_record().frame.round(2)] * copies)
            for name, (step, writing, reading) in SPELLINGS.items():
                frame.index = pd.date_range(
                    "1820-01-01", periods=len(frame), freq=step, name="date"
                )
                frame.to_csv(path, **writing)
                ours = seconds(partial(load, path))
                peer = seconds(partial(pd.read_csv, path, **reading))
                limit = TARGET_RATIO * peer + ALLOWANCE_SECONDS
                met &= ours <= limit
                print(
                    f"{name:10}{len(frame):8,}{ours:10.3f}{peer:11.3f}{ours / peer:7.1f}"
                    f"{limit:10.3f}  {'met' if ours <= limit else 'MISSED'}"
                )
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
