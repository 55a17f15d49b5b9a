"""What a stress test and an outlook both prepare of a system: its series, and where it starts."""

from collections.abc import Mapping
from datetime import date
from typing import Generic, TypeVar

import pandas as pd

from reservoirs.errors import InputError
from reservoirs.models.system.checks import check_description, unknown_name
from reservoirs.models.system.file import system_from_fields
from reservoirs.models.system.system import System
from reservoirs.records import Record
from reservoirs.records.filling import GapPolicy, fill_gaps
from reservoirs.records.findings import Findings
from reservoirs.records.prepare import prepare_record
from reservoirs.studies.common.running.named_inputs import InputSource
from reservoirs.studies.common.settings.base import SettingsError
from reservoirs.studies.common.settings.periods import Period
from reservoirs.studies.common.systems.flows import Flows, with_kept_names
from reservoirs.studies.common.systems.plan_file import FORMAT, plan_content
from reservoirs.studies.common.systems.plan_study import PlanSettings
from reservoirs.studies.common.systems.resolving import resolve
from reservoirs.studies.common.systems.size import check_size
from reservoirs.text import quote

Settings = TypeVar("Settings", bound=PlanSettings)


class OpenedPlan(Generic[Settings]):
    """The system that some settings hold, checked, with the days that they ask for."""

    def __init__(self, settings: Settings, record: Record | None, source: InputSource) -> None:
        content = settings.rules_content or {}
        if content.get("format") != FORMAT or not isinstance(content.get("description"), Mapping):
            raise InputError("There is no system to run yet. Run a System study, then choose it.")
        if record is not None and not record.synthetic:
            raise InputError("A system names its own records. Give its file alone, with no record.")
        written = system_from_fields(content["description"])  # type: ignore[arg-type]
        check_description(written)
        if not written.reservoir:
            raise InputError("This system stores no water. Add a reservoir.")
        self.entered_af = _entered(settings, [lake.name for lake in written.reservoir])
        lakes = tuple(
            lake.model_copy(
                update={"start_storage_af": self.entered_af.get(lake.name, lake.start_storage_af)}
            )
            for lake in written.reservoir
        )
        self.flows = Flows(written.model_copy(update={"reservoir": lakes}), source)
        inflows = (self.flows.inflow_of(node.name) for node in written.nodes)
        self._inflows = [name for name in inflows if isinstance(name, str)]
        span, self.findings = self.flows.span((bool(settings.first), bool(settings.last)))
        if span is None or not self._inflows:
            raise InputError(
                "No inflow of the system is dated, so it has no wet or dry years. Give a node a "
                "record, or a column of the system's `series`."
            )
        self.span, self.period = span, _period(settings, span)
        check_size(written, (self.period[1] - self.period[0]).days)
        known = _known(content.get("known"))
        self._source, self._known = source, known or span
        kept = plan_content(with_kept_names(written, source), known)
        update = {"rules_content": kept, "first": self.period[0], "last": self.period[1]}
        self.settings = settings.model_copy(update=update)

    def resolved(self, period: Period) -> tuple[System, Findings]:
        system, found = resolve(self.flows, self._source, period, self._known, [])
        return system, self.findings + found

    def days_with_inflow(self, dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
        """Those on which no node's inflow lies in a long gap."""
        for name in self._inflows:
            if name in self.flows.columns:
                flow_cfs = fill_gaps(self.flows.columns[name].flow_cfs, GapPolicy.PAST_ONLY)
            else:
                node, column = self.flows.prepared[name]
                filled = prepare_record(self.flows.records[node], GapPolicy.PAST_ONLY).filled
                flow_cfs = filled.get(column, pd.Series(0.0, dates))
            dates = dates[flow_cfs.reindex(dates).notna()]
        return dates

    def storage_bases(self) -> dict[str, str]:
        """By lake, where the storage that it is resolved with comes from."""
        bases = {}
        for lake in self.flows.description.reservoir:
            record = self.flows.records.get(lake.name)
            bases[lake.name] = "Its record" if record else "As full as allowed"
            if lake.start_storage_af is not None:
                bases[lake.name] = "Entered" if lake.name in self.entered_af else "The system's own"
        return bases


def _entered(settings: PlanSettings, lakes: list[str]) -> dict[str, float]:
    names, entered_af = {name.casefold(): name for name in lakes}, {}
    for number, row in enumerate(settings.start_storages, start=1):
        name = row.lake if row.lake in lakes else names.get(" ".join(row.lake.casefold().split()))
        if name is None:
            problem = unknown_name(f"Row {number}", row.lake, lakes, "reservoir")
            raise SettingsError({"start_storages": problem})
        if name in entered_af:
            raise SettingsError({"start_storages": f"{quote(name)} is given twice. Keep one."})
        entered_af[name] = row.storage_af
    return entered_af


def _period(settings: PlanSettings, span: Period) -> Period:
    first, last = settings.first or span[0], settings.last or span[1]
    for name, day in (("first", first), ("last", last)):
        if not span[0] <= day <= span[1]:
            covered = f"What every series covers runs from {span[0]} to {span[1]}."
            raise SettingsError({name: f"{covered} Choose a day within it."})
    if last < first:
        backwards = f"The period would run from {first} back to {last}."
        raise SettingsError({"last": f"{backwards} Give the earlier day first."})
    return first, last


def _known(days: object) -> Period | None:
    if not days:
        return None
    try:
        first, last = map(date.fromisoformat, days)  # type: ignore[call-overload]
    except (TypeError, ValueError):
        raise InputError("The system's dates are damaged. Choose the system again.") from None
    return first, last
