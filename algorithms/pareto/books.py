"""The driver's part for several objectives: it evaluates batches and keeps the front."""

from collections.abc import Callable

import numpy as np

from algorithms.ledger import Ledger
from algorithms.pareto.kernels.archive import enter_rows, evaluate_rows, open_archive
from algorithms.pareto.optimizer import ParetoOptimizer
from algorithms.problem import CompiledModel, Floats, Outcome, Problem
from algorithms.progress import Front

_LARGEST_BATCH = 256


class FrontBooks:
    def __init__(self, problem: Problem, ledger: Ledger, data: Floats | None) -> None:
        self._problem, self._ledger, self._data = problem, ledger, data
        self._archive = open_archive(problem.signs, problem.dimension)
        self._snapshots: list[Floats] = []  # one for each snapshot mark passed

    def load_kernels(self) -> None:
        nothing = np.empty((0, 1))
        evaluate_rows(0, np.empty(0), nothing, nothing)
        enter_rows(self._ledger, self._archive, nothing, nothing)

    def step(self, optimizer: ParetoOptimizer, evaluate: Callable[[Floats], Outcome]) -> None:
        """A batch of a compiled model, or one point of a Python one, which `evaluate` runs."""
        ledger, model = self._ledger, self._problem.model
        until_snapshot = ledger.snapshot_marks[len(self._snapshots)] - ledger.tally["evaluations"]
        most = min(until_snapshot, _LARGEST_BATCH) if self._data is not None else 1
        trials = optimizer.upcoming()[:most]
        points = np.tile(self._problem.lower, (len(trials), 1))
        points[:, ledger.free] = trials
        outs = np.full((len(trials), self._problem.objectives + 1), np.nan)
        outs[:, -1] = 0.0
        if isinstance(model, CompiledModel):
            evaluate_rows(model.function.address, self._data, points, outs)
        else:
            outs[0, :-1], outs[0, -1] = evaluate(points[0])
        enter_rows(ledger, self._archive, points, outs)
        if ledger.tally["snapshots"] > len(self._snapshots):
            self._snapshots.append(self._members()[0])
        optimizer.tell_rows(outs[:, :-1], outs[:, -1])

    def front(self) -> Front:
        values, x = self._members()
        now = self._ledger.tally["evaluations"]
        earlier = self._snapshots[: np.searchsorted(self._ledger.snapshot_marks, now)]
        snapshots = [*earlier, values] if now else []
        sizes = np.array([len(each) for each in snapshots], np.int64)
        return Front(values, x, sizes, np.concatenate([values[:0], *snapshots]))

    def _members(self) -> tuple[Floats, Floats]:
        archive = self._archive
        order = np.lexsort(archive.values[: archive.size[0]].T[::-1])
        return archive.values[order] * archive.signs, archive.x[order]
