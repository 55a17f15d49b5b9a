"""What a system study takes from its inputs: the system, its alternatives and its periods."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from reservoirs.amounts import Text
from reservoirs.errors import InputError
from reservoirs.models.system.alternatives import changed, with_values_set
from reservoirs.models.system.checks import check_description, unknown_name
from reservoirs.models.system.description import Alternative
from reservoirs.models.system.system import PRICE, System
from reservoirs.models.system.tuning import ENERGY, INDEX
from reservoirs.records import Record
from reservoirs.records.findings import Findings
from reservoirs.studies.common.running.named_inputs import InputSource, NamedStudyInputs
from reservoirs.studies.common.running.prepared import require_no_gaps
from reservoirs.studies.common.settings.base import SettingsError
from reservoirs.studies.common.settings.periods import Period
from reservoirs.studies.common.settings.prices import parse_prices
from reservoirs.studies.common.settings.unseen_years import check_dates, training_and_test
from reservoirs.studies.common.systems.flows import Flows, with_kept_names
from reservoirs.studies.common.systems.resolving import resolve
from reservoirs.studies.common.systems.size import check_size
from reservoirs.studies.system.settings import SystemSettings
from reservoirs.text import listed, quote

BASE = "Base"
_TRAVEL_TIME = (
    "Water reaches every node below it on the day that it leaves: travel time is not modelled."
)
_ONLY_FOR_TUNING = ("test_first", "test_last", "drier_percent", "trade_off")


@dataclass(frozen=True, eq=False)
class SystemInputs(NamedStudyInputs):
    """`changes` are the alternatives by name, each without the series that the base has too."""

    base: System
    changes: dict[str, System]
    training: tuple[date, date] | None = None  # where the plan is tuned
    test: tuple[date, date] | None = None

    def __post_init__(self) -> None:
        for system in self.systems.values():
            require_no_gaps(*(v for name, v in system.series.items() if not name.endswith(PRICE)))

    @property
    def systems(self) -> dict[str, System]:
        """The base, and then each alternative."""
        return {BASE: self.base} | {
            name: replace(each, series=self.base.series | each.series)
            for name, each in self.changes.items()
        }


def prepare_inputs(
    settings: SystemSettings, record: Record | None, source: InputSource
) -> tuple[SystemSettings, None, SystemInputs]:
    if record is not None and not record.synthetic:
        raise InputError("A system names its own records. Give a system's file, or `demo`.")
    check_description(settings.system)
    flows = Flows(settings.system, source)
    period, training, test, found = _periods(settings, flows)
    check_size(settings.system, (period[1] - period[0]).days)
    prices, known = parse_prices(settings.monthly_prices), training or period
    base, of_base = resolve(flows, source, period, known, prices)
    found, changes = found + of_base + Findings(notes=(_TRAVEL_TIME,)), {}
    for alternative in settings.system.alternative:
        if alternative.name == BASE:
            raise InputError(f"An alternative cannot be called {BASE}. Give it another name.")
        system, of_set = base, Findings()
        if alternative.set:
            system, of_set = _with_set(alternative, settings, source, period, known, prices)
        system, of_change = changed(system, alternative)
        new = (w for w in of_set.warnings if w not in of_base.warnings)
        found += of_change + Findings(warnings=tuple(Text(alternative.name, ": ", w) for w in new))
        own = {
            name: values
            for name, values in system.series.items()
            if not np.array_equal(values, base.series.get(name, ()), equal_nan=True)
        }
        changes[alternative.name] = replace(system, series=own)
    found += _check_tuning(settings, base)
    dates = dict(zip(("first", "last"), known, strict=True))
    dates |= dict(zip(("test_first", "test_last"), test or (), strict=False))
    kept = settings.model_copy(update={"system": with_kept_names(settings.system, source), **dates})
    inputs = SystemInputs(base, changes, training, test, notes=found.notes, warnings=found.warnings)
    return kept, None, inputs


def _periods(
    settings: SystemSettings, flows: Flows
) -> tuple[Period, Period | None, Period | None, Findings]:
    """All the days to run and, where the plan is tuned, those for training and for the test."""
    ends = (settings.first, settings.test_first), (settings.last, settings.test_last)
    given = [day for pair in ends for day in pair[: 1 + settings.tune] if day]
    span, found = flows.span((bool(settings.first), bool(settings.last)))
    if span is None:
        if not (settings.first and settings.last):
            problem = "No flow of the system is dated. Give the first and last day to run."
            raise SettingsError({"last" if settings.first else "first": problem})
        span = min(given), max(given)
        check_size(settings.system, (span[1] - span[0]).days)
    if not settings.tune:
        unread = {"test_first": None, "test_last": None}
        check_dates(settings.model_copy(update=unread), span, "What every series covers")
        return (settings.first or span[0], settings.last or span[1]), None, None, found
    check_dates(settings, span, "What every series covers")
    months = {lake.parameters.get("year_starts", 10) for lake in settings.system.reservoir}
    month = months.pop() if len(months) == 1 and months <= set(range(1, 13)) else 10
    training, test = training_and_test(settings, span, pd.date_range(*span), int(month))
    return (min(training + test), max(training + test)), training, test, found


def _with_set(
    alternative: Alternative,
    settings: SystemSettings,
    source: InputSource,
    period: Period,
    known: Period,
    prices: list[float],
) -> tuple[System, Findings]:
    description = with_values_set(settings.system, alternative)
    try:
        check_description(description)
        # Its raise tells which lakes need a rating.
        flows = Flows(description.model_copy(update={"alternative": (alternative,)}), source)
        span = flows.span((True, True))[0] or period
        if span[0] > period[0] or span[1] < period[1]:
            raise InputError(f"Its series cover only {span[0]} to {span[1]}. Choose those dates.")
        return resolve(flows, source, period, known, prices)
    except InputError as error:
        raise InputError(Text(f"Alternative {quote(alternative.name)}: ", str(error))) from error


def _check_tuning(settings: SystemSettings, system: System) -> Findings:
    fields, description = type(settings).model_fields, system.description
    if not settings.tune:
        unread = [n for n in _ONLY_FOR_TUNING if getattr(settings, n) != fields[n].default]
        if not unread:
            return Findings()
        titles = listed([f"“{fields[name].title}”" for name in unread])
        return Findings(warnings=(f"The plan is not tuned, so these have no effect: {titles}.",))
    if not any(stage.shares for stage in description.stage):
        problem = (
            "Tuning moves a plan's stages. Add a stage, with a share for each claim it may cut."
        )
        raise SettingsError({"tune": problem})
    known = [*(claim.name for claim in description.claims), ENERGY, INDEX]
    if unknown := [name for name in settings.trade_off if name not in known]:
        raise SettingsError({"trade_off": unknown_name("This", unknown[0], known, "claim")})
    if len(settings.trade_off) == 1 or len(set(settings.trade_off)) < len(settings.trade_off):
        raise SettingsError({"trade_off": "Name two or more, each once, or leave this empty."})
    if ENERGY in settings.trade_off and not any(k.has_turbines for k in system.lakes.values()):
        raise SettingsError({"trade_off": "No lake has turbines, so leave out energy."})
    if settings.drier_percent:
        return Findings()
    warning = (
        "A plan that is tuned to the record's droughts alone is brittle: it spends the last drop "
        "in each, and fails in a worse one. Tune on a drier copy too."
    )
    return Findings(warnings=(warning,))
