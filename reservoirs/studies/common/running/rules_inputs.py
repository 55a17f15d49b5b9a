"""What a stress test and an outlook both prepare: the rules, checked, and where they start."""

import math
from datetime import date

from reservoirs.amounts import Amount, Text
from reservoirs.errors import InputError
from reservoirs.models.reservoir.checks import lake_warnings
from reservoirs.models.scenarios.operator import ReservoirOperator, inflow_before
from reservoirs.models.scenarios.reading import rules_from
from reservoirs.records import Record
from reservoirs.records.filling import GapPolicy
from reservoirs.records.findings import Findings
from reservoirs.records.prepare import PreparedRecord, prepare_record
from reservoirs.studies.common.running.rules_study import RulesSettings, RulesStart
from reservoirs.studies.common.settings.base import SettingsError, StudySettings
from reservoirs.studies.common.settings.periods import check_period


def checked_rules(
    settings: RulesSettings, record: Record | None
) -> tuple[ReservoirOperator, PreparedRecord]:
    """Return the rules and their prepared record. Raises InputError if they cannot run on it."""
    if settings.rules_content is None:
        raise InputError("There are no rules to run yet. Tune or learn some, then choose them.")
    if record is None or not record.has("inflow"):
        raise InputError("Rules need inflow to run on. Choose a record that has it.")
    check_period(record, settings.first, settings.last)
    rules = rules_from(settings.rules_content)
    full_af = rules.full_pool_af
    if (settings.start_storage_af or 0) > math.ceil(full_af) * (1 + 1e-6):
        full = Amount(full_af, "af")
        problem = Text("The lake holds ", full, " under these rules. Start with less.")
        raise SettingsError({"start_storage_af": problem})
    return rules, prepare_record(record, GapPolicy.PAST_ONLY)


def rules_start(
    rules: ReservoirOperator, prepared: PreparedRecord, first: date, storage_af: float, basis: str
) -> tuple[RulesStart, Findings]:
    """The lake on the first morning, and doubts that the rules belong to it."""
    full_af, record = rules.full_pool_af, prepared.record
    start = RulesStart(
        full_af=full_af,
        storage_af=min(float(storage_af), full_af),
        storage_basis=basis + (", lowered to the full pool" if storage_af > full_af + 1 else ""),
        demand_basis=rules.demand_basis(record),
        earlier_cfs=inflow_before(prepared, first),
        monthly_gain_af=rules.monthly_gain_af(prepared),
    )
    warnings = lake_warnings(record, rules.record_name, full_af, storage_af)
    return start, Findings(warnings=tuple(warnings))


def is_changed(settings: StudySettings, name: str) -> bool:
    return bool(getattr(settings, name) != type(settings).model_fields[name].default)
