"""Tuned operating rules, as `ReservoirOperator`."""

from dataclasses import replace

import numpy as np
import pandas as pd

from algorithms.problem import Floats
from reservoirs.errors import InputError
from reservoirs.models.operations.rules import RULE_CODES, RULE_LABELS
from reservoirs.models.operations.rules_file import SavedSupplyRule
from reservoirs.models.operations.simulation import daily_frame, simulate
from reservoirs.models.reservoir.days import prepare_days
from reservoirs.models.reservoir.resolved import Reservoir
from reservoirs.models.scenarios.operator import (
    Replay,
    ReservoirOperator,
    Simulator,
    Trace,
    inflow_span,
)
from reservoirs.models.water.days import Days, running_mean
from reservoirs.records import AF_PER_CFS_DAY, Record
from reservoirs.records.filling import MAX_MISSING_YEAR_DAYS, GapPolicy
from reservoirs.records.findings import Findings
from reservoirs.records.prepare import PreparedRecord, prepare_record


class SupplyOperator(ReservoirOperator):
    def __init__(self, content: object) -> None:
        saved = SavedSupplyRule.from_dict(content)
        self._rule, self._reservoir = saved.rule, saved.reservoir
        self.label = RULE_LABELS[saved.rule.kind]
        self.record_name, self.synthetic = saved.record, saved.synthetic
        self.year_starts = saved.reservoir.plant.year_starts
        self.least_release_by_season = saved.reservoir.plant.least_release_by_season

    @property
    def full_pool_af(self) -> float:
        return self._reservoir.full_pool_af

    def reservoir_on(self, prepared: PreparedRecord) -> tuple[Reservoir, Findings]:
        return self._reservoir, Findings()

    def demand_basis(self, record: Record) -> str:
        if self._reservoir.plant.follows_record(record, "demand_by_season"):
            return "the record's demand"
        return "the rules' demand by season"

    def simulator(
        self, days: Days, earlier_cfs: Floats, gain_af: tuple[float, ...] = ()
    ) -> Simulator:
        from reservoirs.models.operations import kernels

        days = _after(days, earlier_cfs)
        lake, table = kernels.pack_lake(self._reservoir), kernels.pack_days(self._reservoir, days)
        code, rule = RULE_CODES[self._rule.kind], np.ascontiguousarray(self._rule.table(), float)

        def run(inflow_cfs: Floats, start_af: float) -> Trace:
            recent_cfs = days.with_inflow(inflow_cfs).recent_inflow_cfs
            table[:, kernels.INFLOW] = inflow_cfs * AF_PER_CFS_DAY
            table[:, kernels.RECENT] = recent_cfs * AF_PER_CFS_DAY
            rows = np.zeros((kernels.TRACE_ROWS, len(days)))
            kernels.operate(lake, table, code, rule, float(start_af), False, rows)
            release_cfs = rows[kernels.RELEASE] / AF_PER_CFS_DAY
            return Trace(release_cfs, rows[kernels.STORAGE], rows[kernels.SPILL])

        return run

    def bare_lake(self, days: Days, gain_af: tuple[float, ...] = ()) -> tuple[Reservoir, Days]:
        return self._reservoir, days

    def daily(
        self, days: Days, earlier_cfs: Floats, start_af: float, gain_af: tuple[float, ...] = ()
    ) -> pd.DataFrame:
        operation = simulate(self._reservoir, self._rule, _after(days, earlier_cfs), start_af)
        return daily_frame(self._reservoir, operation)

    def _replay(
        self, prepared: PreparedRecord, asked: Replay
    ) -> tuple[pd.DataFrame, float | None, Findings]:
        own, first, last = prepared, asked.first, asked.last
        if other := asked.inflow_record:
            other_first, other_last = inflow_span(other, other.first, other.last)
            if first < other_first or other_last < last:
                first, last = other_first, other_last
            prepared = prepare_record(_with_inflow(own.record, other), GapPolicy.PAST_ONLY)
        first, last = inflow_span(prepared.record, first, last)
        # The rest of their year does not matter to a few days that have their own inflow.
        gaps = (
            prepared.filled["inflow_cfs"].loc[pd.Timestamp(first) : pd.Timestamp(last)].isna().sum()
        )
        is_lost = prepared.usable_days(first, last, self.year_starts).empty
        days, recorded_af, _, found, _ = prepare_days(
            prepared.record,
            self._reservoir,
            first,
            last,
            reads_operation=False,
            keeps_lost_years=is_lost and gaps <= MAX_MISSING_YEAR_DAYS,
        )
        start, start_af = asked.first if other else days.dates[0].date(), asked.start_storage_af
        if start_af is not None:
            recorded_af = None
        elif (recorded_af := own.storage_before(start) if other else recorded_af) is not None:
            start_af = min(recorded_af, self.full_pool_af)
        else:
            raise InputError(
                f"{own.record.name} has no storage to start from on {start}. Give a starting one."
            )
        earlier_cfs = prepared.complete_inflow_cfs.loc[: days.dates[0]].to_numpy()[:-1]
        added_cfs = (asked.inflow_scale - 1) * running_mean(0.0, earlier_cfs)[-1]
        days = replace(
            days.with_inflow(days.inflow_cfs * asked.inflow_scale),
            start_recent_cfs=days.start_recent_cfs + added_cfs,
        )
        table = simulate(self._reservoir, self._rule, days, start_af).to_frame()
        return table[["inflow_cfs", "release_cfs", "storage_af"]], recorded_af, found


def _after(days: Days, earlier_cfs: Floats) -> Days:
    recent_cfs = running_mean(earlier_cfs[0], earlier_cfs[1:])
    return replace(days, start_recent_cfs=float(recent_cfs[-1]))


def _with_inflow(record: Record, other: Record) -> Record:
    """The other's inflow with the record's curves. Its storage and outflow would not balance."""
    curves = record.frame.filter(["demand_cfs", "top_of_conservation_af"])
    return replace(other, frame=other.frame[["inflow_cfs"]].join(curves))
