"""MO-SAHEL: cores compete for complexes, which are stretches of the front, by improving it."""

import numpy as np

from algorithms.draws import open_stream
from algorithms.optimizer import Task
from algorithms.pareto.complexes.contest import Contest
from algorithms.pareto.complexes.cores import CORE_NUMBERS, propose
from algorithms.pareto.complexes.niches import (
    admit,
    count_ends,
    open_niches,
    rescale,
    spread_targets,
)
from algorithms.pareto.complexes.settings import MoSahelSettings
from algorithms.pareto.optimizer import ParetoOptimizer
from algorithms.progress import Allocation
from algorithms.stepwise import Steps

_TRIALS_A_STEP = 5  # for each complex
_FIRST_CENTRES = 1  # beside the front's ends
_WIDENING = 4.0  # the power of the budget's spent share with which centres are added


class MoSahel(ParetoOptimizer):
    def __init__(self, task: Task, settings: MoSahelSettings) -> None:
        super().__init__(task)
        self.settings = settings
        self._contest = Contest(settings.cores, settings.complexes)

    def allocation(self) -> Allocation:
        return self._contest.allocation()

    def load_kernels(self) -> None:
        one, rows = np.zeros((1, 1)), np.zeros(0, np.int64)
        niches = open_niches(one, one, one, np.zeros(1))
        rescale(niches)
        admit(niches, one[:0], one[:0], np.zeros(0), rows, 0, np.zeros(0))
        propose(one, np.zeros((0, 1), np.int64), rows, np.zeros(1, np.uint64), one[:0], rows)

    def steps(self) -> Steps:
        settings, rng, objectives = self.settings, self.rng, self.task.objectives
        size = max(settings.population, count_ends(objectives) + _FIRST_CENTRES)
        targets, stream = spread_targets(size, objectives, rng), open_stream(rng)
        neighbours = np.array(
            [((targets - each) ** 2).sum(axis=1).argsort()[: settings.points] for each in targets]
        )
        points = rng.random((size, self.dimension))
        niches = open_niches(targets, points, *(yield points))
        numbers = np.array([CORE_NUMBERS[core] for core in settings.cores])
        batch = settings.complexes * _TRIALS_A_STEP
        trials, homes = np.empty((batch, self.dimension)), np.empty(batch, np.int64)
        gains = np.empty((settings.steps, batch))
        while True:
            rescale(niches)
            owners = self._contest.begin_shuffle(self.evaluations)
            centres = self._centres(size)
            complexes = neighbours[rng.integers(centres, size=settings.complexes)]
            cores = numbers[owners]
            for step in range(settings.steps):
                propose(niches.points, complexes, cores, stream, trials, homes)
                values, violations = yield trials
                admit(niches, trials, values, violations, homes, centres, gains[step])
            self._contest.settle(np.repeat(owners, _TRIALS_A_STEP), gains.sum(axis=0))

    def _centres(self, size: int) -> int:
        """How many niches may be a complex's centre.

        A few places on the front converge far sooner than all would, and then fill in the rest.
        """
        few = count_ends(self.task.objectives) + _FIRST_CENTRES
        return round(few + (size - few) * (self.evaluations / self.task.budget) ** _WIDENING)
