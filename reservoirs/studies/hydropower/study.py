"""Schedule daily releases for energy or revenue, after Chapter 3 of the SC-SAHEL dissertation."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from threading import Event
from typing import Any, NotRequired

from numpy.typing import ArrayLike

from algorithms.advice import Advice
from algorithms.problem import Problem
from algorithms.progress import Progress
from reservoirs.amounts import Text
from reservoirs.models import hydropower
from reservoirs.models.hydropower.ties import keep_water
from reservoirs.models.reservoir.catalog import plant_for
from reservoirs.models.reservoir.description import FLOOD_PARAMETERS, SUPPLY_PARAMETERS
from reservoirs.plots.goals import Goal
from reservoirs.records import Record
from reservoirs.studies.common.running.journal import NO_JOURNAL, Journal
from reservoirs.studies.common.running.kept_points import keep_points, kept_at
from reservoirs.studies.common.running.prepared import PreparedStudy, SavedValue
from reservoirs.studies.common.running.search_study import SearchRunJson, SearchStudy
from reservoirs.studies.common.running.study import (
    DISSERTATION,
    OnProgress,
    RunResult,
    Runs,
    RunSpec,
    fingerprint,
)
from reservoirs.studies.common.saving.stored import from_stored
from reservoirs.studies.common.settings.base import (
    SettingValues,
)
from reservoirs.studies.common.settings.periods import (
    covers,
    period_label,
    spring,
)
from reservoirs.studies.hydropower.former import former_inputs
from reservoirs.studies.hydropower.inputs import HydropowerInputs, prepare_inputs
from reservoirs.studies.hydropower.name import NAME, TITLE
from reservoirs.studies.hydropower.settings import GOALS, HydropowerSettings
from reservoirs.studies.hydropower.summary import PeriodSummary, describe_period, summarize_period
from reservoirs.text import counted, listed

_DEFAULT_YEAR = 2015
_SPRING_DAYS = 91
_HALF_YEAR_DAYS = 183  # beyond which the default budget may not reach a feasible schedule
_REPAIR_METHOD = (
    " A search that still breaks the rules at half its budget is repaired: a linear program, which "
    "knows nothing of energy, changes its best schedule into one that keeps them."
)


class HydropowerRunJson(SearchRunJson):
    period: str
    energy_gwh: float | None
    breaches: list[str]
    repaired_at: int | None  # the evaluation
    revenue_usd: NotRequired[float | None]  # where there are prices


class HydropowerStudy(
    PreparedStudy[HydropowerSettings, HydropowerInputs], SearchStudy[HydropowerSettings]
):
    """Its cases are its periods, each named "first/last"."""

    kind, label = NAME, TITLE
    settings_model = HydropowerSettings
    unread_parameters = tuple(
        name for name in (*SUPPLY_PARAMETERS, *FLOOD_PARAMETERS) if name != "year_starts"
    )
    inputs_type = HydropowerInputs
    prepare = staticmethod(prepare_inputs)
    former_inputs = staticmethod(former_inputs)

    @property
    def windows(self) -> dict[str, hydropower.Window]:
        return self.inputs.windows

    @classmethod
    def suggest(cls, record: Record | None) -> SettingValues:
        """The dissertation's dry spring, else the latest whole one, else the last days."""
        first, last = spring(_DEFAULT_YEAR)
        if record is not None:
            years = (_DEFAULT_YEAR, *range(record.last.year, record.first.year - 1, -1))
            start = max(record.first + timedelta(1), record.last - timedelta(_SPRING_DAYS - 1))
            whole = (days for days in map(spring, years) if _is_complete(record, *days))
            first, last = next(whole, (start, record.last))
            return {"first": first, "last": last, "plant": plant_for(record)}
        return {"first": first, "last": last}

    @property
    def period(self) -> tuple[date, date]:
        firsts, lasts = zip(*self.settings.periods, strict=True)
        return min(firsts), max(lasts)

    @property
    def cases(self) -> dict[str, str]:
        return {case: f"{self.record.name}, {self._period_label(case)}" for case in self.windows}

    @property
    def subject(self) -> str:
        first, *others = self.cases.values()
        more = counted(len(others), "more period")
        return f"{first} and {more}" if others else first

    @property
    def dimension(self) -> int:
        return max(window.days for window in self.windows.values())

    def problem_identity(self, case: str) -> dict[str, object]:
        window = self.windows[case]
        series = (window.gain_af, window.observed_storage_af, window.observed_release_cfs)
        prices = window.price_usd_per_mwh if window.maximizes_revenue else None
        return super().problem_identity(case) | {
            "objectives": frozenset(self.settings.objectives),
            "prices": None if prices is None else fingerprint(prices),
            "demand": None if window.demand_cfs is None else fingerprint(window.demand_cfs),
            "period": case,
            "the record's values": fingerprint(
                *series, window.ceiling_af, window.start_release_cfs
            ),
            "plant": self.settings.plant.model_dump(
                exclude={"name", "origins", *SUPPLY_PARAMETERS, *FLOOD_PARAMETERS}
            ),
            "rules": self.settings.rules,
        }

    def method_text(self) -> str:
        aim = "generate the most energy"
        if "revenue" in self.settings.objectives:
            aim = "earn the most revenue, which is each day's energy times its price"
        if self.goals:
            aim = f"trade off {listed([goal.label.lower() for goal in self.goals])}"
        has_pool = any(window.power_pool_af > 0 for window in self.windows.values())
        pool = ", and nothing while the lake is below the power pool" if has_pool else ""
        repair = _REPAIR_METHOD if any(map(self._repairs, self.windows)) else ""
        return (
            f"Each day's release is chosen to {aim}. Storage follows the water "
            "balance, closed so that the observed releases give the observed storage. Power is "
            "that of the turbine flow through the head between lake and tailwater, up to the "
            f"plant's capacity{pool}. A feasible schedule keeps the limits on release, ramping, "
            "storage and final storage. "
            "The reference is the best such schedule that dynamic programming "
            "finds, and searches are measured against it. The schedule at equal final storage is "
            "found the same way, but must end at the observed storage. Neither is a proven "
            f"optimum, and no optimizer uses them.{repair}"
        )

    def citations(self) -> list[str]:
        return [DISSERTATION, *super().citations()]

    def problem(self, case: str) -> Problem:
        if not self.goals:
            return hydropower.build_problem(self.windows[case], self._repairs(case))
        from reservoirs.models.hydropower.trade_offs import build_trade_off

        return build_trade_off(self.windows[case], self.settings.objectives)

    def advice(self) -> Advice:
        usual = super().advice()
        if self.goals or usual.optimizer == "auto":
            return usual
        return Advice("auto", "even on a small budget, its Transfer core suits a schedule")

    def _repairs(self, case: str) -> bool:
        if self.goals:
            return False
        if self.settings.repair == "auto":
            return self._is_long(case)
        return self.settings.repair == "on"

    def _is_long(self, case: str) -> bool:
        return self.windows[case].days > _HALF_YEAR_DAYS

    def method_settings(self, method: str) -> SettingValues:
        settings = super().method_settings(method)
        # Only where it departs from the default, so that runs which are alike pool.
        if not self.goals and any(self._repairs(c) != self._is_long(c) for c in self.windows):
            settings["repair"] = self.settings.repair
        return settings

    @property
    def goals(self) -> tuple[Goal, ...]:
        names = self.settings.objectives
        return tuple(GOALS[name] for name in names) if len(names) > 1 else ()

    def reference_point(self, case: str, results: Sequence[RunResult]) -> tuple[str, Any]:
        return "Observed", self.problem(case).reference

    def execute(
        self, spec: RunSpec, report: OnProgress, stop: Event, journal: Journal = NO_JOURNAL
    ) -> RunResult:
        result = super().execute(spec, report, stop, journal)
        if (search := result.search) and search.feasible and not self.goals:
            kept = replace(search, x=keep_water(self.windows[spec.case], search.x))
            result = replace(result, search=kept)
        return keep_points(result, self.goals, partial(self.schedule, spec.case))

    def schedule(
        self, case: str, release_cfs: ArrayLike, results: Iterable[RunResult] = ()
    ) -> hydropower.Schedule:
        """The schedule of these releases, as one of the case's runs keeps it if any does."""
        if kept := kept_at(results, release_cfs):
            return from_stored(hydropower.Schedule, kept)
        return hydropower.simulate(self.windows[case], release_cfs)

    def saved_values(self, runs: Runs, summary: Any) -> Iterator[SavedValue]:
        for case, saved in summary.items():
            for name, key, release_cfs in (
                ("observed", "observed_gwh", self.windows[case].observed_release_cfs),
                ("reference's", "reference_gwh", saved.get("reference_release_cfs")),
            ):
                if release_cfs is not None:
                    what = f"{name} energy of {self._period_label(case)}"
                    rebuilt_gwh = self.schedule(case, release_cfs).energy_gwh
                    yield SavedValue(what, saved.get(key), rebuilt_gwh, "GWh")

    def summarize(self) -> dict[str, PeriodSummary]:
        return {case: summarize_period(window) for case, window in self.windows.items()}

    def describe_summary(self, summary: Any) -> dict[str, object]:
        periods = {
            case: describe_period(window, summary.get(case, {}))
            for case, window in self.windows.items()
        }
        return {**next(iter(periods.values())), "periods": periods}

    def result_warnings(self, runs: Runs, summary: Any) -> list[str]:
        warnings = super().result_warnings(runs, summary)
        for case, label in self.cases.items():
            texts = self._broken_repeats(case, runs) + self._repaired_runs(case, runs)
            if case in summary and summary[case].get("reference_equal_end_gwh") is None:
                texts.append(
                    "No schedule that keeps the rules can end at the observed storage, so there "
                    "is no like-for-like gain. Loosen the rules, or choose another period."
                )
            warnings += [Text(label, ": ", text) if len(self.cases) > 1 else text for text in texts]
        return warnings

    def _broken_repeats(self, case: str, runs: Runs) -> list[str]:
        """A warning for each optimizer that kept the rules in only some of its finished runs."""
        texts: list[str] = []
        results = [result for spec, result in runs if spec.case == case]
        for method in self.settings.optimizers:
            searches = [
                result.search
                for spec, result in runs
                if (spec.case, spec.method) == (case, method)
                and result.search
                and result.fraction_done == 1
            ]
            broken = [search for search in searches if not search.feasible]
            if 0 < len(broken) < len(searches):
                breaches = self.schedule(case, broken[0].x, results).breaches
                what = (
                    f"{self.method_label(method)} broke a rule in {len(broken)} of "
                    f"{len(searches)} runs. In the first of them:"
                )
                texts.append(Text.joined(" ", [what, *breaches, self.remedy(broken[0])]))
        return texts

    def _repaired_runs(self, case: str, runs: Runs) -> list[str]:
        """A warning that names the optimizers which kept the rules only after a repair."""
        searches = ((spec.method, result.search) for spec, result in runs if spec.case == case)
        methods = dict.fromkeys(m for m, s in searches if s and s.repaired_at and s.feasible)
        if not methods:
            return []
        remedy = (
            "Give Auto a larger budget" if "auto" in methods else "Auto suits long periods best"
        )
        return [
            f"{listed([self.method_label(method) for method in methods])} needed a repair: a "
            "linear program changed a schedule that broke the rules into one that keeps them. "
            f"Such a run can end far below the reference. {remedy}."
        ]

    def infeasible_warning(self, case: str, method: str, nearest: Progress) -> str:
        breaches = hydropower.simulate(self.windows[case], nearest.x).breaches
        what = (
            f"{self.method_label(method)} found no schedule that keeps the rules. In its best one:"
        )
        return Text.joined(" ", [what, *breaches, self.remedy(nearest)])

    @property
    def remedy_for_stalling(self) -> str:
        if self.goals:
            return super().remedy_for_stalling
        return "Use Auto, or turn on “Repair a search” (repair=on)."

    def describe_run(self, spec: RunSpec, result: RunResult) -> HydropowerRunJson:
        run = super().describe_run(spec, result)
        schedule = self.schedule(spec.case, run["x"], [result]) if run["x"] else None
        described: HydropowerRunJson = {
            **run,
            "period": spec.case,
            "energy_gwh": schedule.energy_gwh if schedule else None,
            "breaches": list(schedule.breaches) if schedule else [],
            "repaired_at": result.search.repaired_at if result.search else None,
        }
        if self.windows[spec.case].price_usd_per_mwh is not None:
            described["revenue_usd"] = schedule.revenue_usd if schedule else None
        return described

    def _period_label(self, case: str) -> str:
        return period_label(*map(date.fromisoformat, case.split("/")))


def _is_complete(record: Record, first: date, last: date) -> bool:
    if not covers(record, first, last):
        return False
    days = record.between(first, last).frame
    return bool(days.filter(["inflow_cfs", "outflow_cfs", "storage_af"]).notna().all(axis=None))
