"""Finds the daily series that a system's description names, in its table and its records."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from algorithms.problem import Floats
from reservoirs.amounts import Amount, Text
from reservoirs.errors import InputError
from reservoirs.models.system.description import Junction, Lake, SystemDescription
from reservoirs.models.system.file import with_references
from reservoirs.models.water.tables import MAX_FLOW_CFS
from reservoirs.records import Record
from reservoirs.records.filling import MAX_FILLED_GAP_DAYS, GapPolicy, fill_gaps, usual_values
from reservoirs.records.findings import Findings
from reservoirs.records.options import AmbiguousFile
from reservoirs.records.timed_table import TimedTable
from reservoirs.studies.common.running.named_inputs import InputSource
from reservoirs.studies.common.settings.periods import Period
from reservoirs.text import counted, listed, quote

INFLOW, DEMAND = "inflow_cfs", "demand_cfs"
_NOTED_DAYS = 31  # left out at the ends; more are warned of
_MOST_MISSING = 0.5


class Column(NamedTuple):
    """A series as it was read, with its gaps, and the first row that names it."""

    row: str
    flow_cfs: pd.Series
    is_asked: bool  # by a claim, and so never negative
    findings: Findings = Findings()


class Flows:
    """The records and columns of one description, as they were read."""

    def __init__(self, description: SystemDescription, source: InputSource) -> None:
        self.records: dict[str, Record] = {}  # by node
        for node in (node for node in description.nodes if node.record):
            try:
                self.records[node.name] = source.record(node.record or "")[1]
                self.records[node.name].require_daily("A river system")
            except InputError as error:
                raise InputError(Text(row_of(node), ": ", str(error))) from error
        try:
            self._table = source.table(description.series)[1] if description.series else None
        except AmbiguousFile:
            raise
        except InputError as error:
            raise InputError(Text("The system's `series`: ", str(error))) from error
        self.description = description
        self.columns: dict[str, Column] = {}  # by the name that a flow gives
        self.prepared: dict[str, tuple[str, str]] = {}  # name -> a node, and its prepared series
        self._spans: dict[str, Period] = {}  # by row
        for node in description.nodes:
            self._find(self.inflow_of(node.name), row_of(node), False)
        for claim in description.claims:
            self._find(claim.flow_cfs, f"Claim {quote(claim.name)}", True)

    def inflow_of(self, name: str) -> object:
        node = next(node for node in self.description.nodes if node.name == name)
        return f"{name}.{INFLOW}" if node.inflow is None and node.record else node.inflow

    def span(self, is_chosen: tuple[bool, bool]) -> tuple[Period | None, Findings]:
        """The days that every series has, if any is dated, and what that leaves out.

        An end that the user has chosen needs no remark.
        """
        if not (spans := self._spans):
            return None, Findings()
        latest, earliest = (
            max(spans, key=lambda r: spans[r][0]),
            min(spans, key=lambda r: spans[r][1]),
        )
        first, last = spans[latest][0], spans[earliest][1]
        if last < first:
            raise InputError(
                f"The series do not overlap. {earliest} ends on {last}, and {latest.lower()[:1]}"
                f"{latest[1:]} begins on {first}. Give series for the same years."
            )
        before = (first - min(begins for begins, _ in spans.values())).days * (not is_chosen[0])
        after = (max(ends for _, ends in spans.values()) - last).days * (not is_chosen[1])
        if not before + after:
            return (first, last), Findings()
        shortest = list(dict.fromkeys([latest] * bool(before) + [earliest] * bool(after)))
        text = (
            f"Only {first} to {last} is studied, which leaves out {counted(before + after, 'day')} "
            f"that some series have. The shortest: {listed(shortest)}."
        )
        is_much = before + after > _NOTED_DAYS
        return (first, last), Findings(warnings=(text,)) if is_much else Findings(notes=(text,))

    def filled(self, name: str, dates: pd.DatetimeIndex) -> tuple[Floats, Findings]:
        """One of `columns` on these days, with its gaps filled from earlier days."""
        row, flow_cfs, is_asked, found = self.columns[name]
        recorded_cfs = flow_cfs.reindex(dates)
        missing, label = recorded_cfs.isna(), f"{row}: {quote(name)}"
        if missing.mean() > _MOST_MISSING:
            raise InputError(
                f"{label} has no value on {missing.sum():,} of {len(dates):,} days. Give it a "
                "value for each day, or choose other dates."
            )
        lowest_cfs = 0.0 if is_asked else -MAX_FLOW_CFS
        if (wrong := ~missing & ~recorded_cfs.between(lowest_cfs, MAX_FLOW_CFS)).any():
            value, day = Amount(recorded_cfs[wrong].iloc[0], "cfs"), dates[wrong][0].date()
            remedy = "Correct it, or the unit in its heading."
            raise InputError(Text(label, " is ", value, f" on {day}, which cannot be. {remedy}"))
        if missing.any():
            usual_cfs = usual_values(flow_cfs, GapPolicy.PAST_ONLY)
            recorded_cfs = fill_gaps(flow_cfs, GapPolicy.PAST_ONLY).fillna(usual_cfs)[dates]
            warning = (
                f"{label} is missing on {counted(int(missing.sum()), 'day')}, from "
                f"{dates[missing][0].date()}. The last value holds through a gap of up to "
                f"{MAX_FILLED_GAP_DAYS} days, and the month's mean stands in for a longer one."
            )
            found += Findings(warnings=(warning,))
        return np.array(recorded_cfs, float), found

    def _find(self, flow: object, row: str, is_asked: bool) -> None:
        if not isinstance(flow, str):
            return
        node, _, column = flow.rpartition(".")
        is_of_record = node in self.records and not (self._table and flow in self._table.columns)
        is_lake = any(lake.name == node for lake in self.description.reservoir)
        try:
            if is_of_record and is_lake and column == DEMAND:
                self.prepared[flow] = node, column
                return
            if is_of_record and column == INFLOW:
                if not (record := self.records[node]).has("inflow"):
                    raise InputError(
                        f"{record.name} has no inflow. Choose another record, or name a column "
                        f'as `inflow`, such as "{node}.outflow_cfs".'
                    )
                self.prepared[flow], flow_cfs = (node, column), record.frame[INFLOW]
            else:
                table = TimedTable.of_record(self.records[node]) if is_of_record else self._table
                flow_cfs, found = _read(table, column if is_of_record else flow)
                was_asked = flow in self.columns and self.columns[flow].is_asked
                self.columns[flow] = Column(row, flow_cfs, is_asked or was_asked, found)
            if (known := flow_cfs.dropna().index).empty:
                raise InputError(f"{quote(flow)} has no values. Choose another column.")
        except InputError as error:
            raise InputError(Text(row, ": ", str(error))) from error
        self._spans[f"{row} ({flow})"] = known[0].date(), known[-1].date()


def _read(table: TimedTable | None, name: str) -> tuple[pd.Series, Findings]:
    if table is None:
        raise InputError(
            f"{quote(name)} is no number, so it is taken for a column, but the system has no "
            "`series`. Give a number without its unit, or name the table that has the column."
        )
    flow_cfs, warnings = table.daily_flow_cfs(name), []
    if not table.units.get(heading := table.column(name)):
        warnings.append(
            f"{quote(heading)} in {table.name} states no unit, and is taken as cubic feet a "
            "second. If it is not, put its unit in its heading."
        )
    notes = tuple(f"{table.name}: {note}" for note in table.notes)
    return flow_cfs, Findings(notes, tuple(warnings))


def row_of(node: Junction) -> str:
    return f"{'Reservoir' if isinstance(node, Lake) else 'Junction'} {quote(node.name)}"


def with_kept_names(description: SystemDescription, source: InputSource) -> SystemDescription:
    """The description with each input under the name that the study keeps it by."""
    records = {lake.plant: lake.record for lake in description.reservoir if lake.record}

    def kept(key: str, reference: str) -> str:
        if key == "plant":
            record = source.record(records[reference])[1] if reference in records else None
            return source.plant(reference, record)[0] or reference
        return (source.record if key == "record" else source.table)(reference)[0]

    return with_references(description, kept)
