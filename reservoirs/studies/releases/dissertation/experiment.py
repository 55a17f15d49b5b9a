"""Chapter 5 as an experiment: a study of each lake of Table 5.1."""

from collections.abc import Sequence
from datetime import date

import pandas as pd

from reservoirs.errors import InputError
from reservoirs.models.releases.checks import usable_roles
from reservoirs.records import Record
from reservoirs.studies.common.experiments.experiment import Experiment, LakePlan, Outcome
from reservoirs.studies.common.experiments.lakes import KnownLake, known_lakes
from reservoirs.studies.common.presenting.presenter import View
from reservoirs.studies.common.saving.saved import SavedStudy
from reservoirs.studies.releases.dissertation.figures import LakesOutcome
from reservoirs.studies.releases.dissertation.lakes import METHODS
from reservoirs.studies.releases.name import NAME

_SECONDS_A_SQUARED_YEAR = 0.2  # each year is a fold, which learns from all the others
_HALF_YEAR_DAYS = 183


class ReleaseExperiment(Experiment):
    chapter, title, kind = "5", "Learning releases with model trees", NAME
    most_threads = 1.5  # much of a fold is Python, which runs in one thread at a time

    @property
    def description(self) -> str:
        return (
            "Six generalized model trees, CART, M5′ and a random forest learn each lake's daily "
            "release from its recent inflow and storage. Each year is left out in turn and then "
            "tested on, with the years and leaf sizes of Table 5.1."
        )

    @property
    def lakes(self) -> tuple[KnownLake, ...]:
        return tuple(known_lakes().values())

    def plan(self, lake: KnownLake, record: Record) -> LakePlan:
        wanted = f"{lake.first_year} to {lake.last_year}"
        days = record.frame[str(lake.first_year) : str(lake.last_year)]
        released = days.reindex(columns=["outflow_cfs"]).dropna()
        counts = released.groupby(pd.DatetimeIndex(released.index).year).size()
        years = counts.index[counts >= _HALF_YEAR_DAYS]
        # A tree needs two leaves' days to split at all, besides the year that is left out.
        if counts[years].sum() - counts.max() < 2 * lake.min_leaf_days or years.empty:
            raise InputError(f"It has too few days of outflow from {wanted}.")
        dates = released[str(years[0]) : str(years[-1])].index
        first, last = dates[0].date(), dates[-1].date()
        days = record.between(first, last).frame
        if not (roles := usable_roles(days, False)):
            raise InputError(f"It has neither inflow nor storage from {wanted}.")
        remarks = []
        if (first, last) != (date(lake.first_year, 1, 1), date(lake.last_year, 12, 31)):
            remarks.append(f"Of {wanted}, it has {first} to {last}.")
        if "inflow" not in roles:
            remarks.append(f"It lacks inflow, so the trees read {roles[0]} alone.")
        settings = {
            "first": first,
            "last": last,
            "methods": METHODS,
            "inputs": "paper",
            "year_starts": 1,
            "max_blocks": last.year - first.year + 1,
            "min_leaf_days": lake.min_leaf_days,
        }
        coverage = int(days.filter(regex="^(inflow|outflow|storage)_").count().sum())
        work_s = _SECONDS_A_SQUARED_YEAR * len(years) ** 2
        return LakePlan(settings, coverage, work_s, " ".join(remarks))

    def outcome(self, studies: Sequence[tuple[str, SavedStudy]], view: View) -> Outcome:
        return LakesOutcome(studies)
