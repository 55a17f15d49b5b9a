"""Every simulated day of some studies as one table, which is made a run at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import Any

import pandas as pd

from reservoirs.errors import InputError
from reservoirs.plots import theme
from reservoirs.plots.spreadsheet import to_csv
from reservoirs.plots.units import Units
from reservoirs.studies import study_kind
from reservoirs.studies.common.presenting.daily import ordered_columns
from reservoirs.studies.common.presenting.presenter import View
from reservoirs.studies.common.saving.saved import SavedStudy
from reservoirs.studies.presenters import present
from reservoirs.text import listed

MOST_BUNDLED_ROWS = 100_000  # in a workbook or a zip, which stay small enough to send by mail
_USUAL_COLUMNS = 20  # a wider row counts as several
DAILY_COMMAND = "`headrace export ID --daily --out days.csv`"
_SI_SUFFIXES = {"cfs": "m3s", "af": "mcm", "ft": "m"}


def simulates_days(saved: SavedStudy) -> bool:
    return study_kind(saved.study.kind).presenter().simulates_days()


@dataclass(frozen=True)
class DailyTable:
    """The days of the studies' runs, in the view's units.

    Many repeats on a long record would not fit in memory, so each reading simulates them again.
    """

    studies: Sequence[SavedStudy]
    view: View

    @cached_property
    def _shapes(self) -> list[tuple[int, list[str]]]:
        return [(len(frame), list(frame)) for frame in self._frames()]

    @property
    def rows(self) -> int:
        return sum(rows for rows, _ in self._shapes)

    @cached_property
    def columns(self) -> list[str]:
        """With the names that they have in US units."""
        names = ordered_columns(columns for _, columns in self._shapes)
        return sorted(names, key=lambda name: name in ("study", "synthetic"))  # these come last

    @property
    def headings(self) -> list[str]:
        if self.view.units is Units.US:
            return self.columns
        parts = (name.rpartition("_") for name in self.columns)
        return [stem + joint + _SI_SUFFIXES.get(unit, unit) for stem, joint, unit in parts]

    @cached_property
    def fits_a_bundle(self) -> bool:
        """Whether a workbook or a zip takes the days. Simulating stops once they are too many."""
        sizes = (len(each) * max(each.shape[1] / _USUAL_COLUMNS, 1) for each in self._frames())
        return all(rows <= MOST_BUNDLED_ROWS for rows in accumulate(sizes))

    def shortfall(self, held: bool) -> str:
        """Return what a file lacks, and where to find it. `held` says whether it has the days."""
        lacks = self.left_out()
        if not held:
            ids = " ".join(saved.id for saved in self.studies)
            lacks.insert(
                0,
                "The simulated days are left out, since they would make this file too large. "
                f"{DAILY_COMMAND.replace('ID', ids)} writes them.",
            )
        return " ".join(lacks)

    def left_out(self) -> list[str]:
        """Return what each study says of the days that no file holds."""
        texts = {saved.id: present(saved, self.view).days_left_out() for saved in self.studies}
        return [f"{study_id}: {text}" for study_id, text in texts.items() if text]

    def blocks(self) -> Iterator[list[list[Any]]]:
        """Yield each run's columns as lists, with dates as text and NaN for what is unknown."""
        for frame in self._frames():
            whole = frame.assign(date=theme.days(frame["date"])).reindex(columns=self.columns)
            yield [self._converted(whole[name]).tolist() for name in self.columns]

    def csv(self) -> Iterator[bytes]:
        """Yield the headings, then each run's rows."""
        yield to_csv([self.headings]).encode()
        for block in self.blocks():
            yield to_csv(zip(*block, strict=True)).encode()

    def check_has_days(self) -> None:
        if self.rows:
            return
        if any(map(simulates_days, self.studies)):
            raise InputError("No run has simulated any days yet. Let it run, or resume it, first.")
        kinds = listed(list(dict.fromkeys(saved.study.label for saved in self.studies)), "or")
        raise InputError(
            f"A study of this kind ({kinds}) simulates no days. Export it without --daily for its "
            "tables and figures."
        )

    def _frames(self) -> Iterator[pd.DataFrame]:
        for saved in filter(simulates_days, self.studies):
            for frame in present(saved, self.view).daily_by_run():
                synthetic = saved.study.synthetic or frame.get("synthetic", False)
                yield frame.assign(study=saved.id, synthetic=synthetic)

    def _converted(self, column: pd.Series) -> pd.Series:
        unit = str(column.name).rpartition("_")[2]
        return self.view.units.convert(column, unit) if unit in _SI_SUFFIXES else column
