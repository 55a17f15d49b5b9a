"""Tune a forecast-informed flood rule, or run a given one, beside the flood curve."""

from collections.abc import Mapping
from datetime import date
from functools import cached_property
from threading import Event
from typing import TYPE_CHECKING, Any

import numpy as np

from algorithms.problem import Floats, Problem
from algorithms.progress import Progress
from reservoirs.models.firo import tuning
from reservoirs.models.firo.rule_file import CAUTION, SavedForecastRule
from reservoirs.models.firo.simulation import CURVE, PERFECT, POOL, Episode, ForecastRule
from reservoirs.records import Record
from reservoirs.records.demo_forecasts import DEMO_FLOOD
from reservoirs.records.demo_series import is_demo_data
from reservoirs.records.forecast import Forecast
from reservoirs.studies.common.running.input_types import FORECAST
from reservoirs.studies.common.running.journal import NO_JOURNAL, Journal
from reservoirs.studies.common.running.kept_points import NO_POINT, keep_points, kept_at
from reservoirs.studies.common.running.lake import SimulatedLake
from reservoirs.studies.common.running.named_inputs import NamedInputsStudy, digest
from reservoirs.studies.common.running.search_study import SearchStudy
from reservoirs.studies.common.running.study import OnProgress, RunResult, Runs, RunSpec
from reservoirs.studies.common.settings.base import SettingValues
from reservoirs.studies.firo.inputs import FiroInputs, prepare_inputs
from reservoirs.studies.firo.lake import UNREAD_PARAMETERS
from reservoirs.studies.firo.name import NAME, TITLE
from reservoirs.studies.firo.scoring import WHOLE, Trials
from reservoirs.studies.firo.settings import FiroSettings
from reservoirs.studies.firo.warnings import rule_warnings
from reservoirs.text import listed

if TYPE_CHECKING:
    from reservoirs.models.scenarios.fitted import FittedRules

GIVEN = "given"  # the method of the one run of a study that tunes nothing
_DELANEY = (
    "Delaney et al. (2020). Forecast Informed Reservoir Operations Using Ensemble Streamflow "
    "Predictions for a Multipurpose Reservoir in Northern California. Water Resources Research."
)


class FiroStudy(NamedInputsStudy[FiroSettings, FiroInputs], SearchStudy[FiroSettings]):
    """Its methods are optimizers, unless the risk curve is given. Its one run is then GIVEN."""

    kind, label = NAME, TITLE
    settings_model = FiroSettings
    inputs_type = FiroInputs
    evaluation_s = 2e-4
    needs_record = True
    unread_parameters = UNREAD_PARAMETERS
    prepare_from = staticmethod(prepare_inputs)
    record: Record

    @classmethod
    def suggest(cls, record: Record | None) -> SettingValues:
        """Only the demonstration has forecasts and a flood of its own."""
        if record is None or not is_demo_data(record.frame):
            return {"forecast": "", "design_floods": ()}
        flood = {"hydrograph": DEMO_FLOOD, "forecast": DEMO_FLOOD}
        return {"forecast": "demo", "design_floods": (flood,)}

    @classmethod
    def count_runs(cls, values: Mapping[str, Any]) -> int:
        return 1 if values.get("risk") else super().count_runs(values)

    @classmethod
    def method_label(cls, method: str) -> str:
        return "Given risk curve" if method == GIVEN else super().method_label(method)

    def forecast(self, name: str) -> Forecast:
        found: Forecast = self.inputs.named.find(FORECAST, name)[1]
        return found

    @property
    def todays_forecast(self) -> Forecast:
        return self.forecast(self.settings.todays_forecast or self.settings.forecast)

    @cached_property
    def trials(self) -> Trials:
        inputs, past = self.inputs, self.forecast(self.settings.forecast)
        return Trials(
            ForecastRule(inputs.reservoir, inputs.pool_af),
            [
                Episode(
                    str(each.year), each.days, past, inputs.leads, each.start_af, each.later_cfs
                )
                for each in inputs.seasons
            ],
            [each.is_test for each in inputs.seasons],
            [
                Episode(f.name, f.days, self.forecast(f.forecast), inputs.leads)
                for f in inputs.floods
            ],
            tuple(dict.fromkeys(self.settings.scales)) or tuning.USUAL_SCALES,
        )

    @property
    def simulated_lake(self) -> SimulatedLake:
        demand_cfs = np.concatenate([each.days.demand_cfs for each in self.inputs.seasons])
        return SimulatedLake(self.inputs.reservoir.plant, float(demand_cfs.mean()))

    @property
    def subject(self) -> str:
        return f"{self.record.name}, forecast operation"

    @property
    def period(self) -> tuple[date, date]:
        seasons = self.inputs.seasons
        return seasons[0].days.dates[0].date(), seasons[-1].days.dates[-1].date()

    @property
    def dimension(self) -> int:
        return self.inputs.leads

    def is_searched(self, method: str) -> bool:
        return method != GIVEN

    def problem_identity(self, case: str) -> dict[str, object]:
        inputs = self.inputs
        forecasts = [self.settings.forecast, *(each.forecast for each in inputs.floods)]
        return super().problem_identity(case) | {
            "seasons": digest(inputs.seasons),
            "design floods": digest([[each.days for each in inputs.floods], self.settings.scales]),
            "forecasts": digest([self.forecast(name).flow_cfs for name in forecasts]),
            "forecast pool": inputs.pool_af,
            "plant": inputs.reservoir.plant.model_dump(exclude={"name", "origins"}),
        }

    def method_settings(self, method: str) -> SettingValues:
        return {"risk": self.settings.risk} if method == GIVEN else super().method_settings(method)

    def method_text(self) -> str:
        text = (
            "The lake may stand up to the forecast pool. Each day, for each lead of the day "
            "before's ensemble, the rule sets aside the wettest members, in the share that its "
            "risk curve allows, and finds the steady release that keeps the next one within the "
            "pool. The largest of these is released, up to the safe release and the outlets' "
            "capacity. A day without a forecast follows the flood curve. "
        )
        if not self.settings.risk:
            sizes = listed([f"{each:g}" for each in self.trials.scales])
            text += (
                "The risk curve rises with lead, and is tuned for the most storage at the ends of "
                "the training seasons; ties go to the curve that holds more on the way. In each "
                f"design flood at {sizes} times its size, starting at the pool, no more may pass "
                "above the safe release than under the flood curve. "
            )
            if not self.settings.scales:
                text += "Sizes from 0.5 to 2 are held likewise, where a risk of zero holds them. "
        return text + CAUTION

    def citations(self) -> list[str]:
        return [_DELANEY, *([] if self.settings.risk else super().citations())]

    def plan(self) -> list[RunSpec]:
        return [RunSpec(GIVEN, self.settings.seed)] if self.settings.risk else super().plan()

    def problem(self, case: str) -> Problem:
        trials, further = self.trials, () if self.settings.scales else tuning.FURTHER_SCALES
        return tuning.tuning_problem(
            trials.rule, trials.training, trials.floods, trials.scales, further
        )

    def execute(
        self, spec: RunSpec, report: OnProgress, stop: Event, journal: Journal = NO_JOURNAL
    ) -> RunResult:
        result = RunResult(1.0)
        if self.is_searched(spec.method):
            result = super().execute(spec, report, stop, journal)
        return keep_points(result, (), lambda x: self.scores_at(result, x))

    def risk_at(self, x: Floats) -> tuple[float, ...]:
        """The risk curve at a point of a search, or the given one."""
        given = self.settings.risk
        return (given * self.inputs.leads if len(given) == 1 else given) or tuning.risk_at(x)

    def point_of(self, result: RunResult) -> Floats | None:
        """A run's best point so far; None before it has one."""
        if search := result.search:
            return search.x if search.evaluations > search.failures else None
        return NO_POINT if result.details else None

    def scores_at(self, result: RunResult, x: Floats) -> dict[str, Any]:
        return dict(kept_at([result], x) or self.trials.score_rule(self.risk_at(x)))

    def best_run(self, runs: Runs) -> tuple[RunResult, Floats] | None:
        """The run that did best in training, feasible ones first, with its point."""
        found = [(result, x) for _, result in runs if (x := self.point_of(result)) is not None]
        return min(
            found,
            key=lambda run: (s.violation, -s.best) if (s := run[0].search) else (0, 0),
            default=None,
        )

    def saved_rule(self, scores: Mapping[str, Any]) -> SavedForecastRule:
        return SavedForecastRule(
            record=self.record.name,
            synthetic=self.synthetic,
            forecast_pool_af=self.inputs.pool_af,
            risk=tuple(scores["risk"]),
            equal_flood_risk=scores["equal_flood_risk"],
            reservoir=self.inputs.reservoir,
        )

    def fitted_rules(self, runs: Runs) -> "dict[str, FittedRules | None]":
        from reservoirs.models.scenarios.forecast_rule import FittedForecastRule

        if (best := self.best_run(runs)) is None:
            return {"forecast": None}
        saved = self.saved_rule(self.scores_at(*best))
        return {"forecast": FittedForecastRule(saved, self.forecast(self.settings.forecast))}

    def summarize(self) -> dict[str, Any]:
        trials = self.trials
        seasons: list[dict[str, Any]] = [
            {
                "year": int(each.name),
                "period": "test" if is_test else "training",
                "first": str(each.days.dates[0].date()),
                "last": str(each.days.dates[-1].date()),
                "start_storage_af": each.start_af,
                "days_without_forecast": int((~each.has_forecast).sum()),
            }
            for each, is_test in zip(trials.seasons, trials.is_test, strict=True)
        ]
        return {
            "forecast_pool_af": self.inputs.pool_af,
            "storms": len(trials.floods),
            "days_without_forecast": sum(each["days_without_forecast"] for each in seasons),
            "seasons": seasons,
            **{way: trials.score_way(way) for way in (CURVE, POOL, PERFECT)},
        }

    def infeasible_warning(self, case: str, method: str, nearest: Progress) -> str:
        return (
            f"{self.method_label(method)} found no risk curve that is as safe as the flood curve "
            "in every design flood. Lower the forecast pool, or give the search a larger budget."
        )

    def result_warnings(self, runs: Runs, summary: Any) -> list[str]:
        best = self.best_run(runs)
        of_rule = rule_warnings(self.scores_at(*best), summary or {}) if best else []
        return super().result_warnings(runs, summary) + of_rule

    def describe_run(self, spec: RunSpec, result: RunResult) -> Any:
        run: dict[str, Any] = {**super().describe_run(spec, result)}
        if (x := self.point_of(result)) is None:
            return run | dict.fromkeys(("risk", "training", "test", WHOLE))
        scores = self.scores_at(result, x)
        if not self.is_searched(spec.method):
            run |= {"optimizer": None, "feasible": scores["equal_flood_risk"] is not False}
        best_af = scores["training"]["mean_final_storage_af"]
        return run | {"best": best_af, "x": list(scores["risk"])} | scores
