"""Schedule daily releases for the most energy, as in Chapter 3 of the SC-SAHEL dissertation."""

from datetime import date, timedelta
from typing import TYPE_CHECKING, Any, Self

from pydantic import Field

from reservoirs.errors import InputError
from reservoirs.models import hydropower
from reservoirs.models.fitting import check_sizes, fit_rating
from reservoirs.models.plant import Plant, folsom_plant
from reservoirs.models.rules import Rules
from reservoirs.records import Record
from reservoirs.studies.base import RunResult, RunSpec, SearchStudy
from reservoirs.studies.periods import check_period, covers, period_label, spring
from reservoirs.studies.settings import SearchSettings

if TYPE_CHECKING:
    from algorithms.problem import Problem

_DEFAULT_YEAR = 2015
_SPRING_DAYS = 91
_CAVEAT = (
    "Every schedule has perfect foresight of inflow and ignores downstream demand. "
    "Observed energy is this model's energy for the observed releases, not metered generation."
)


class HydropowerSettings(SearchSettings):
    first: date = Field(title="From", description="The first day to schedule.")
    last: date = Field(title="To", description="The last day to schedule.")
    plant: Plant = Field(default_factory=folsom_plant)
    rules: Rules = Rules()


class HydropowerStudy(SearchStudy[HydropowerSettings]):
    kind = "hydropower"
    label = "Hydropower"
    settings_model = HydropowerSettings
    record: Record

    def __init__(self, settings: HydropowerSettings, record: Record | None) -> None:
        if record is None:
            raise InputError("A hydropower study needs a record. Give a file, or `demo`.")
        check_period(record, settings.first, settings.last)
        plant, notes = settings.plant, []
        if not plant.rating:
            rating, note = fit_rating(record.frame)
            plant, notes = plant.model_copy(update={"rating": rating}), [note]
        # Against the whole record, since one spring of another lake can look like Folsom's.
        hydropower.check_plant_fits(record.frame, plant)
        notes += check_sizes(record.frame, plant)
        self._prepare(settings.model_copy(update={"plant": plant}), record)
        self.notes = (*notes, *self.window.notes, _CAVEAT)

    @classmethod
    def reopen(cls, settings: HydropowerSettings, record: Record | None) -> Self:
        assert record is not None
        study = cls.__new__(cls)  # a slice need not pass the checks that the whole record did
        study._prepare(settings, record)
        return study

    def _prepare(self, settings: HydropowerSettings, record: Record) -> None:
        first, last, margin = settings.first, settings.last, timedelta(hydropower.MARGIN_DAYS + 1)
        self.settings = settings
        self.record = record.between(first - margin, last + margin)
        self.window = hydropower.prepare_window(
            self.record, first, last, settings.plant, settings.rules
        )

    @classmethod
    def suggest(cls, record: Record | None) -> dict[str, Any]:
        """The dissertation's dry spring, else the latest whole one, else the last days."""
        first, last = spring(_DEFAULT_YEAR)
        if record is not None:
            years = (_DEFAULT_YEAR, *range(record.last.year, record.first.year - 1, -1))
            start = max(record.first + timedelta(1), record.last - timedelta(_SPRING_DAYS - 1))
            whole = (days for days in map(spring, years) if _is_complete(record, *days))
            first, last = next(whole, (start, record.last))
        return {"first": first, "last": last}

    @property
    def subject(self) -> str:
        return f"{self.record.name}, {period_label(self.settings.first, self.settings.last)}"

    def problem(self, case: str) -> "Problem":
        return hydropower.build_problem(self.window)

    def observed(self) -> hydropower.Schedule:
        return hydropower.simulate(self.window, self.window.observed_release_cfs)

    def summarize(self) -> dict[str, Any]:
        summary: dict[str, Any] = {"observed_gwh": self.observed().energy_gwh}
        for name, equal_end in (("reference", False), ("reference_equal_end", True)):
            schedule = hydropower.reference_schedule(self.window, equal_end)
            summary[f"{name}_gwh"] = schedule.energy_gwh if schedule else None
            summary[f"{name}_release_cfs"] = schedule.release_cfs if schedule else None
        return summary

    def describe_summary(self, summary: dict[str, Any]) -> dict[str, Any]:
        names = ("observed_gwh", "reference_gwh", "reference_equal_end_gwh")
        return {name: summary.get(name) for name in names}

    def describe_run(self, spec: RunSpec, result: RunResult) -> dict[str, Any]:
        run = super().describe_run(spec, result)
        schedule = hydropower.simulate(self.window, run["x"]) if run["x"] else None
        return run | {
            "energy_gwh": schedule.energy_gwh if schedule else None,
            "breaches": list(schedule.breaches) if schedule else [],
        }


def _is_complete(record: Record, first: date, last: date) -> bool:
    if not covers(record, first, last):
        return False
    days = record.between(first, last).frame
    return bool(days.filter(["inflow_cfs", "outflow_cfs", "storage_af"]).notna().all(axis=None))
