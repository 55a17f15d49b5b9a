"""MO-SAHEL: cores compete for complexes, which are stretches of the front, by improving it."""

import numpy as np

from algorithms.optimizer import Task
from algorithms.pareto.complexes.allocation import ComplexAllocator
from algorithms.pareto.complexes.cores import CORE_NUMBERS, propose
from algorithms.pareto.complexes.niches import (
    count_extreme_niches,
    create_niches,
    offer_trials,
    rescale,
    spread_targets,
)
from algorithms.pareto.complexes.settings import MoSahelSettings
from algorithms.pareto.optimizer import ParetoOptimizer
from algorithms.progress import Allocation
from algorithms.random_stream import create_stream
from algorithms.stepwise import Steps

_TRIALS_PER_STEP = 5  # for each complex
_FEW_STEPS = 1_000  # in the whole budget
_FIRST_CENTRES = 1  # beside the front's ends
_CENTRE_GROWTH_POWER = 4.0  # the power of the budget's spent share with which centres are added


class MoSahel(ParetoOptimizer):
    takes_population = True

    def __init__(self, task: Task, settings: MoSahelSettings) -> None:
        super().__init__(task)
        task.check_room(settings.population, "population")
        self.settings = settings
        self._allocator = ComplexAllocator(settings.cores, settings.complexes)

    def allocation(self) -> Allocation:
        return self._allocator.allocation()

    def load_kernels(self) -> None:
        one, rows = np.zeros((1, 1)), np.zeros(0, np.int64)
        niches = create_niches(one, one, one, np.zeros(1))
        rescale(niches)
        offer_trials(niches, one[:0], one[:0], np.zeros(0), rows, 0, np.zeros(0))
        propose(one, np.zeros((0, 1), np.int64), rows, np.zeros(1, np.uint64), one[:0], rows)

    def steps(self) -> Steps:
        settings, rng, objectives = self.settings, self.rng, self.task.objectives
        size = max(settings.population, count_extreme_niches(objectives) + _FIRST_CENTRES)
        targets, stream = spread_targets(size, objectives, rng), create_stream(rng)
        neighbours = np.array(
            [((targets - each) ** 2).sum(axis=1).argsort()[: settings.points] for each in targets]
        )
        points = self.with_supplied(rng.random((size, self.dimension)))
        niches = create_niches(targets, points, *(yield points))
        numbers = np.array([CORE_NUMBERS[core] for core in settings.cores])
        at_once = self._trials_at_once()
        batch = settings.complexes * at_once
        trials, base_rows = np.empty((batch, self.dimension)), np.empty(batch, np.int64)
        gains = np.empty((settings.steps * _TRIALS_PER_STEP // at_once, batch))
        while True:
            rescale(niches)
            core_of_complex = self._allocator.begin_shuffle(self.evaluations)
            centres = self._centres(size)
            complexes = neighbours[rng.integers(centres, size=settings.complexes)]
            cores = numbers[core_of_complex]
            for batch_gains in gains:
                propose(niches.points, complexes, cores, stream, trials, base_rows)
                values, violations = yield trials
                offer_trials(niches, trials, values, violations, base_rows, centres, batch_gains)
            self._allocator.reallocate(np.repeat(core_of_complex, at_once), gains.sum(axis=0))

    def _trials_at_once(self) -> int:
        """Return how many trials each complex puts in a batch.

        Large batches cost less time, but their trials cannot build on one another.
        """
        steps = self.task.budget / (self.settings.complexes * _TRIALS_PER_STEP)
        return 1 if steps < _FEW_STEPS else _TRIALS_PER_STEP

    def _centres(self, size: int) -> int:
        """Return how many niches may be a complex's centre.

        A few places on the front converge far sooner than all would, and then fill in the rest.
        """
        few = count_extreme_niches(self.task.objectives) + _FIRST_CENTRES
        return round(
            few + (size - few) * (self.evaluations / self.task.budget) ** _CENTRE_GROWTH_POWER
        )
