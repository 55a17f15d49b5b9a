"""Checks that a release study's settings suit its record."""

import pandas as pd

from reservoirs.errors import InputError
from reservoirs.models.releases import Input, ReleaseDays, extra_checks
from reservoirs.models.releases.checks import usable_roles
from reservoirs.models.releases.extras import chosen_inputs
from reservoirs.records import Record
from reservoirs.studies.common.settings.base import SettingsError
from reservoirs.studies.common.settings.periods import check_period
from reservoirs.studies.releases.settings import ReleaseSettings


def check_record(record: Record, settings: ReleaseSettings) -> list[str]:
    """The series that the rules can read."""
    first, last = settings.first, settings.last
    if not record.has("outflow"):
        raise InputError(f"{record.name} has no outflow to learn from. Choose a record that has.")
    check_period(record, first, last)
    period = record.between(first, last)
    if not period.has("outflow"):
        raise InputError(f"{record.name} has no outflow from {first} to {last}. Choose other days.")
    if settings.derive_inflow and not period.has("storage"):
        problem = "Inflow is derived from storage, which this period lacks. Turn this off."
        raise SettingsError({"derive_inflow": problem})
    if roles := usable_roles(period.frame, settings.derive_inflow):
        return roles
    raise InputError(
        "Inflow, storage and elevation are absent or mostly gaps in this period, and rules need "
        "one of them. Choose another period or record."
    )


def checked_extras(record: Record, settings: ReleaseSettings) -> tuple[Input, ...]:
    """The extra inputs. Each must be in the record, on most of the days that have a release."""
    if not settings.extra_inputs:
        return ()
    released = record.between(settings.first, settings.last).frame["outflow_cfs"].dropna()
    try:
        extras = chosen_inputs(record, settings.extra_inputs)
        extra_checks.check_coverage(record, extras, pd.DatetimeIndex(released.index))
    except InputError as error:
        raise SettingsError({"extra_inputs": str(error)}) from error
    return extras


def extra_warnings(days: ReleaseDays, observed_losses: bool) -> list[str]:
    """Warnings on the extra inputs that give the answer away, or have gaps."""
    unused = "nothing is learnt or scored one step ahead"
    if days.closed_loop:
        loop = (
            "the closed loop waits to restart" if observed_losses else extra_checks.MEANS_STAND_IN
        )
        unused += f", and {loop}"
    gaps = extra_checks.gap_warnings(days.record, days.inputs, days.dates, unused)
    return [*extra_checks.likeness_warnings(days), *gaps]
