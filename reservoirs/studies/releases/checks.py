"""Checks that a release study's settings suit its record."""

from reservoirs.errors import InputError
from reservoirs.models.releases.checks import usable_roles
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
