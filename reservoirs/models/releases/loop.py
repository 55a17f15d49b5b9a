"""The arrays that the compiled closed loop reads, and the days that it runs."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from algorithms.problem import Floats
from algorithms.trees.tree import Tree
from reservoirs.models.releases.days import ReleaseDays, complete_rows
from reservoirs.models.releases.inputs import LEAD_DAYS, Input, input_values, with_usual_inflow
from reservoirs.models.releases.limits import Limits
from reservoirs.models.releases.networks import Networks
from reservoirs.models.releases.release_trees import ReleaseTrees, single_leaf_tree
from reservoirs.models.releases.seasons import Seasons, on_dates
from reservoirs.models.water.calendar import day_index
from reservoirs.records import AF_PER_CFS_DAY
from reservoirs.records.findings import DayMask

_GUESSED_DAYS = 128  # that a regressor is asked about at once


@dataclass(frozen=True, eq=False)
class ClosedLoopInputs:
    """The arrays that `kernels.run_loop` reads.

    `features` has a row a day and a column an input. `windows` gives the days that each storage
    input averages, and 0 for other inputs. `days` is the kernel's table of days.
    """

    features: Floats
    windows: Floats
    days: Floats

    @classmethod
    def from_series(
        cls,
        inputs: Sequence[Input],
        features: Floats,
        series: pd.DataFrame,
        running: DayMask,
        restarts: DayMask,
    ) -> "ClosedLoopInputs":
        """Return inputs that simulate the `running` days, from observed storage at `restarts`."""
        from reservoirs.models.releases import kernels

        supply_af = series["inflow_cfs"].to_numpy() * AF_PER_CFS_DAY
        supply_af += np.nan_to_num(series["balance_af"].to_numpy())
        days = np.zeros((len(series) + 1, kernels.DAY_COLUMNS))
        days[:-1, kernels.KNOWN_STORAGE] = series["storage_af"].to_numpy()
        days[:-1, kernels.DATE] = day_index(series.index)
        days[LEAD_DAYS:-1, kernels.SUPPLY] = np.where(running, supply_af[LEAD_DAYS:], np.nan)
        days[LEAD_DAYS:-1, kernels.RESTART] = restarts
        windows = [each.days if each.role == "storage" else 0 for each in inputs]
        for column, each in enumerate(inputs):
            if each.form == "guide":
                windows[column] = kernels.ABOVE_GUIDE
                days[:-1, kernels.GUIDE] = series["guide_af"].to_numpy()
        return cls(features, np.array(windows, np.float64), days)

    @classmethod
    def for_span(cls, days: ReleaseDays, span: slice, yearly: bool = False) -> "ClosedLoopInputs":
        """Return the inputs for a span of days, starting from observed storage.

        The loop restarts from observed storage after a gap in inflow, and with `yearly` each
        water year.
        """
        series = days.series.iloc[span.start : span.stop + LEAD_DAYS]
        return cls.from_series(
            days.inputs,
            days.features[span],
            series,
            *simulated_days_and_restarts(days, span, yearly),
        )

    @classmethod
    def from_inflow(
        cls,
        inputs: Sequence[Input],
        seasons: Seasons,
        inflow_cfs: pd.Series,
        dates: pd.DatetimeIndex,
        start: tuple[int, Floats] | None,
        extras: Mapping[str, pd.Series] | None = None,
    ) -> "ClosedLoopInputs":
        """Return the inputs of a run that sees only inflow and `ReleaseDays.starting_storage`.

        Storage is held through a gap in inflow. Seasonal inflow stands in for it in the running
        means, and for the days before the record. `extras` are any extra inputs, with no gaps.
        """
        filled = with_usual_inflow(inflow_cfs, dates, LEAD_DAYS, seasons)
        span = filled.index
        storage, restarts = np.zeros(len(span)), np.zeros(len(dates), bool)
        if start is not None:
            first, earlier_af = start
            storage[first : first + LEAD_DAYS], restarts[first] = earlier_af, True
        columns = {
            "inflow_cfs": filled.to_numpy(),
            "storage_af": storage,
            "balance_af": -seasons.loss_af(span),
            "guide_af": on_dates(seasons.storage_af, span),
        }
        series = pd.DataFrame({**columns, **(extras or {})}, span)
        features = input_values(inputs, series, seasons, inflow_cfs)
        running = ~np.isnan(inflow_cfs.reindex(dates).to_numpy())
        return cls.from_series(inputs, features, series, running, restarts)

    def run_rules(self, rules: ReleaseTrees, limits: Limits | None = None) -> tuple[Floats, Floats]:
        """Release and storage under these rules, with their own limits unless others are given."""
        if rules.regressor is not None:
            return self._run_regressor(rules.regressor, limits or rules.limits)
        return self._run(rules.trees, limits or rules.limits, rules.networks)[:2]

    def run(self, trees: Sequence[Tree], greatest_af: float) -> tuple[Floats, Floats]:
        """Release and storage under the average of these trees."""
        return self._run(trees, Limits.at(greatest_af))[:2]

    def simulated_inputs(self, trees: Sequence[Tree], greatest_af: float) -> Floats:
        """The inputs that these trees read in closed loop; NaN on days that are not simulated."""
        release, _, features = self._run(trees, Limits.at(greatest_af))
        features[np.isnan(release)] = np.nan
        return features

    def _run(
        self, trees: Sequence[Tree], limits: Limits, networks: Networks | None = None
    ) -> tuple[Floats, Floats, Floats]:
        from reservoirs.models.releases import kernels

        days, features = self.days.copy(), self.features.copy()
        kernels.run_loop(kernels.node_table(trees), features, self.windows, days, limits, networks)
        simulated = days[LEAD_DAYS:-1]
        return simulated[:, kernels.RELEASE].copy(), simulated[:, kernels.STORAGE].copy(), features

    def _run_regressor(
        self, predict: Callable[[Floats], Floats], limits: Limits
    ) -> tuple[Floats, Floats]:
        """Release and storage as if `predict` were asked day by day, in far fewer calls.

        It is asked about months at once, on the storage that its last answers gave. The days up to
        the first whose inputs then change are exact, and the next call starts from that one.
        """
        count, inputs = self.features.shape
        table = np.column_stack([self.features, np.zeros(count)])
        schedule = ClosedLoopInputs(table, np.append(self.windows, 0), self.days)
        reads_schedule = [single_leaf_tree(0.0, np.eye(inputs + 1)[-1], -math.inf, math.inf, 0)]
        release, storage, features = schedule._run(reads_schedule, limits)
        day = 0
        while day < count:
            ahead = slice(day, day + _GUESSED_DAYS)
            guessed = features[ahead, :-1]
            table[ahead, -1] = np.nan_to_num(predict(guessed))
            release, storage, features = schedule._run(reads_schedule, limits)
            has_moved = (features[ahead, :-1] != guessed).any(axis=1) & ~np.isnan(release[ahead])
            day += max(int(has_moved.argmax()), 1) if has_moved.any() else _GUESSED_DAYS
        return release, storage

    def run_schedule(self, release_cfs: Floats, limits: Limits) -> tuple[Floats, Floats]:
        """Release and storage under a fixed schedule, held to the same limits as any rules."""
        schedule = ClosedLoopInputs(release_cfs[:, np.newaxis], np.zeros(1), self.days)
        tree = single_leaf_tree(0.0, np.ones(1), 0.0, math.inf, 0)
        return schedule._run([tree], limits)[:2]


def simulated_days_and_restarts(
    days: ReleaseDays, span: slice, yearly: bool = False
) -> tuple[DayMask, DayMask]:
    """The days that a closed loop simulates, and those it starts from observed storage."""
    features, years = days.features[span], days.water_years[span]
    running = has_inflow(days.inputs, features)
    breaks = ~running
    if yearly:
        breaks[1:] |= np.diff(years) != 0
    ready = np.flatnonzero(days.complete[span])
    stretch = np.cumsum(breaks)
    restarts = np.zeros(len(features), bool)
    restarts[ready[np.unique(stretch[ready], return_index=True)[1]]] = True
    started = np.maximum.accumulate(np.where(restarts, stretch, -1)) == stretch
    return running & started, restarts


def has_inflow(inputs: Sequence[Input], features: Floats) -> DayMask:
    """Return the days that have the inputs which a loop cannot simulate: inflow, and any extras."""
    return complete_rows(features[:, [each.role in ("inflow", "extra") for each in inputs]])
