"""Learnt release rules, as `ReservoirOperator`. No other scenario code knows their form."""

import numpy as np
import pandas as pd

from algorithms.problem import Floats
from reservoirs.errors import InputError
from reservoirs.models.releases import RELEASE_METHODS, prepare_days, what_if
from reservoirs.models.releases.behaviour import behaviour_warnings
from reservoirs.models.releases.extra_checks import check_coverage, what_if_warnings
from reservoirs.models.releases.inputs import (
    LEAD_DAYS,
    WARM_UP_DAYS,
    exponential_mean,
    extras_among,
    input_values,
)
from reservoirs.models.releases.limits import RELEASE_LIMITS
from reservoirs.models.releases.loop import ClosedLoopInputs
from reservoirs.models.releases.rules import MAX_RULES_BYTES as MAX_RULES_BYTES
from reservoirs.models.releases.rules import LearntRules
from reservoirs.models.releases.seasons import on_dates
from reservoirs.models.releases.simulation import BAND, NO_CLOSED_LOOP
from reservoirs.models.releases.simulation import MAX_INFLOW_SCALE as MAX_INFLOW_SCALE
from reservoirs.models.reservoir.description import CURVE_SLACK, ReservoirDescription
from reservoirs.models.reservoir.resolved import Reservoir
from reservoirs.models.scenarios.operator import (
    Replay,
    ReservoirOperator,
    Simulator,
    Trace,
    monthly_inflow_cfs,
)
from reservoirs.models.water.calendar import half_monthly_medians
from reservoirs.models.water.days import Days
from reservoirs.records import AF_PER_CFS_DAY, Record
from reservoirs.records.filling import GapPolicy, runs
from reservoirs.records.findings import Findings
from reservoirs.records.prepare import PreparedRecord, prepare_record
from reservoirs.text import listed, quote

_COLUMNS = ("inflow_cfs", "release_cfs", "storage_af", *BAND)


class LearntOperator(ReservoirOperator):
    has_flood_curve = False

    def __init__(self, content: object) -> None:
        self._rules = rules = LearntRules.from_dict(content)
        rules.check_lake()
        self.label = RELEASE_METHODS[rules.method].label
        self.record_name, self.synthetic = rules.record_name, rules.synthetic
        self.year_starts = rules.year_starts
        self.least_release_by_season = rules.least_release_by_season

    @property
    def full_pool_af(self) -> float:
        rules = self._rules
        reads_elevation = any(each.role == "elevation" for each in rules.inputs)
        if rules.greatest_storage_af is None or not rules.closed_loop or reads_elevation:
            raise InputError(NO_CLOSED_LOOP)
        return rules.greatest_storage_af if rules.full_pool_af is None else rules.full_pool_af

    def reservoir_on(self, prepared: PreparedRecord) -> tuple[Reservoir, Findings]:
        if extras := [quote(each.name) for each in extras_among(self._rules.inputs)]:
            raise InputError(
                f"These rules read {listed(extras)}, which a stress test or an outlook cannot "
                "supply for the inflows that it tries. Learn rules without extra inputs, or run "
                "these through a record with What if or `headrace simulate`."
            )
        record, observed = prepared.record, prepared.observed
        demand = half_monthly_medians(observed["demand_cfs"])
        if not (demand := demand or half_monthly_medians(observed["release_cfs"])):
            raise InputError(
                f"Learnt rules have no demand, and {record.name} has neither demand nor outflow "
                "all through the year. Choose a record that has one of them."
            )
        plant = ReservoirDescription(
            name="Learnt rules",
            full_pool_af=self.full_pool_af,
            demand_by_season=demand,
            flood_curve_from="plant",  # learnt rules read none
            year_starts=self.year_starts,
        )
        notes = [
            f"Learnt rules have no demand of their own, so {self.demand_basis(record)} stands in. "
            + self._water_note()
        ]
        if not record.has("demand"):
            notes.append(
                "Half of the recorded releases fall below their median too, so some shortage is "
                "usual. Read how it changes, rather than its size."
            )
        if not self._rules.dead_pool_af:
            notes.append(
                "These rules know of no dead pool, so they can empty the lake. To keep one, learn "
                "them again with it (dead_pool_af)."
            )
        reservoir = Reservoir(plant=plant, monthly_inflow_cfs=tuple(monthly_inflow_cfs(prepared)))
        return reservoir, Findings(notes=tuple(notes))

    def _water_note(self) -> str:
        if not self._rules.has_own_losses:
            return (
                "They spill above the greatest storage that they learnt from, and the lake gains "
                "or loses each month's median from the record's water balance, where it has one."
            )
        losses = "The lake gains or loses each month's mean from the training years."
        if self._rules.full_pool_af is not None:
            return f"They spill above the full pool. {losses}"
        return (
            "Above the greatest storage that they learnt from, the lake rises while the release "
            f"climbs to the largest that they saw. {losses}"
        )

    def demand_basis(self, record: Record) -> str:
        return f"the record's {'demand' if record.has('demand') else 'seasonal median release'}"

    def monthly_gain_af(self, prepared: PreparedRecord) -> tuple[float, ...]:
        if self._rules.has_own_losses:
            return ()
        balance_af = prepared.filled["balance_af"]
        monthly_af = balance_af.groupby(balance_af.index.month).median().reindex(range(1, 13))
        return tuple(monthly_af.fillna(0))

    def simulator(
        self, days: Days, earlier_cfs: Floats, gain_af: tuple[float, ...] = ()
    ) -> Simulator:
        from reservoirs.models.releases import kernels

        inputs, full_af, count = self._rules.inputs, float(self.full_pool_af), len(days)
        seasons, limits, networks = self._rules.seasons, self._rules.limits, self._rules.networks
        dates = pd.date_range(end=days.dates[0], periods=LEAD_DAYS + 1)[:-1].append(days.dates)
        balance_af = self._daily_gain_af(gain_af)[dates.month - 1]
        series = pd.DataFrame(
            {"inflow_cfs": 0.0, "storage_af": 0.0, "balance_af": balance_af}, dates
        )
        if seasons is not None:
            series["guide_af"] = on_dates(seasons.storage_af, dates)
            warm_up = pd.date_range(end=dates[LEAD_DAYS - 1], periods=WARM_UP_DAYS)
            usual_cfs = on_dates(seasons.inflow_cfs, warm_up)
            earlier_cfs = np.concatenate([usual_cfs[: -len(earlier_cfs)], earlier_cfs])
        loop = ClosedLoopInputs.from_series(
            inputs,
            input_values(inputs, series, seasons),
            series,
            np.ones(count, bool),
            days.follows_gap | (np.arange(count) < 1),
        )
        for row in np.flatnonzero(days.follows_gap):
            assert days.restart_af is not None
            loop.days[row : row + LEAD_DAYS, kernels.KNOWN_STORAGE] = days.restart_af[row]
        nodes, simulated = kernels.node_table(self._rules.trees), loop.days[LEAD_DAYS:-1]

        def run(inflow_cfs: Floats, start_af: float) -> Trace:
            sums = np.concatenate([[0.0], earlier_cfs[-LEAD_DAYS:], inflow_cfs]).cumsum()
            for column, each in enumerate(inputs):
                if each.form == "exponential":
                    warmed = np.concatenate([earlier_cfs[-WARM_UP_DAYS:], inflow_cfs])
                    loop.features[:, column] = exponential_mean(warmed, each.days)[-count:]
                elif each.role == "inflow":
                    end = LEAD_DAYS + 1 - each.lag
                    total = sums[end:][:count] - sums[end - each.days :][:count]
                    loop.features[:, column] = total / each.days
            loop.days[:LEAD_DAYS, kernels.KNOWN_STORAGE] = start_af
            simulated[:, kernels.SUPPLY] = inflow_cfs * AF_PER_CFS_DAY + balance_af[LEAD_DAYS:]
            kernels.run_loop(nodes, loop.features, loop.windows, loop.days, limits, networks)
            storage_af = simulated[:, kernels.STORAGE].copy()
            spills = (storage_af >= full_af).astype(float)
            return Trace(simulated[:, kernels.RELEASE].copy(), storage_af, spills)

        return run

    def _daily_gain_af(self, gain_af: tuple[float, ...]) -> Floats:
        seasons = self._rules.seasons
        return np.array(gain_af) if seasons is None else -seasons.monthly_loss_af

    def bare_lake(self, days: Days, gain_af: tuple[float, ...] = ()) -> tuple[Reservoir, Days]:
        limits = {name: getattr(self._rules, name) for name in RELEASE_LIMITS}
        plant = ReservoirDescription.model_construct(full_pool_af=self.full_pool_af, **limits)
        loss_cfs = tuple(-self._daily_gain_af(gain_af) / AF_PER_CFS_DAY)
        reservoir = Reservoir.model_construct(
            plant=plant, monthly_inflow_cfs=(0.0,) * 12, monthly_loss_cfs=loss_cfs
        )
        return reservoir, days

    def daily(
        self, days: Days, earlier_cfs: Floats, start_af: float, gain_af: tuple[float, ...] = ()
    ) -> pd.DataFrame:
        trace = self.simulator(days, earlier_cfs, gain_af)(days.inflow_cfs, start_af)
        stored_af = trace.storage_af - days.mornings_af(start_af, trace.storage_af)
        columns = {
            "inflow_cfs": days.inflow_cfs,
            "release_cfs": trace.release_cfs,
            "storage_af": trace.storage_af,
            "demand_cfs": days.demand_cfs,
            "loss_cfs": days.inflow_cfs - trace.release_cfs - stored_af / AF_PER_CFS_DAY,
        }
        return pd.DataFrame(columns, days.dates)

    def _replay(
        self, prepared: PreparedRecord, asked: Replay
    ) -> tuple[pd.DataFrame, float | None, Findings]:
        """The release study's own What if, so that the two agree."""
        rules, full_af, start_af = self._rules, self.full_pool_af, asked.start_storage_af
        first, last, other = asked.first, asked.last, asked.inflow_record
        days = prepare_days(
            prepared.record,
            first,
            last,
            rules.inputs,
            rules.derived_inflow,
            outflow_stand_in=None if rules.has_own_losses else "the lake's losses are not known",
        )
        check_coverage(prepared.record, rules.inputs, days.dates)
        lowered_af = prepared.storage_before(first) if start_af is None else None
        if lowered_af and lowered_af > CURVE_SLACK * rules.limits.ceiling_af:
            start_af = full_af
        else:
            lowered_af = None
        run = what_if(
            days,
            rules,
            inflow_scale=asked.inflow_scale,
            start_storage_af=start_af,
            inflow_record=other,
        )
        columns = {name: getattr(run, name) for name in _COLUMNS if getattr(run, name) is not None}
        table = pd.DataFrame(columns, run.dates)
        simulated = table["release_cfs"].dropna().index
        if simulated.empty:
            raise InputError(f"No day from {first} to {last} can be run. Give a starting storage.")
        table, found = table.loc[simulated[0] : simulated[-1]], Findings(days.notes, days.warnings)
        if other:
            source = prepare_record(other, GapPolicy.PAST_ONLY)
            ends, gaps = (simulated[0].date(), simulated[-1].date()), {"inflow": "no day is run"}
            found += source.findings(*ends, ["inflow"], stand_ins=gaps)
        found += Findings(
            warnings=tuple(
                what_if_warnings(days, rules.inputs, run.dates, asked.inflow_scale, other)
            )
        )
        if simulated[0] > run.dates[0]:
            note = f"The run starts on {simulated[0].date()}, the first day with every input."
            found += Findings(notes=(note,))
        observed_cfs = prepared.observed["release_cfs"].reindex(run.dates).to_numpy()
        behaviour = behaviour_warnings(
            "The run", rules, run.dates, run.release_cfs, run.storage_af, observed_cfs
        )
        behaviour.pop("least", None)  # `replay` words it for either kind of rules
        found += Findings(warnings=(*_skipped_days(table), *behaviour.values()))
        return table, lowered_af, found


def _skipped_days(table: pd.DataFrame) -> list[str]:
    starts, stops = runs(table["release_cfs"].isna().to_numpy())
    dates = pd.DatetimeIndex(table.index).date
    spans = [f"{dates[a]} to {dates[b - 1]}" for a, b in zip(starts, stops, strict=True)]
    if not spans:
        return []
    return [
        f"For lack of inflow, the run leaves out {listed(spans)}, and its storage is held through "
        "those days. A drought or flood then is not in the results."
    ]
