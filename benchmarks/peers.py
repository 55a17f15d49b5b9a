"""Other libraries' optimizers, on our compiled objective and against a clock.

Each sees variables scaled to 0..1 and one penalised number, by the quickest route from Python.
None stops by itself: the race ends it. One that converges first starts again.
"""

import contextlib
import io
import math
import sys
from collections.abc import Callable, Sequence
from time import process_time
from typing import Any, NamedTuple

import cma
import numba
import numpy as np
import pygmo
import scipy
import spotpy
from scipy.optimize import differential_evolution

from algorithms.evaluation_log import call_model
from algorithms.problem import CompiledModel, Floats, Problem

# A day of full turbine flow is worth about 1 in the objective, so breaking a rule never pays.
PENALTY = 10.0
COMPLEXES = 8
POPULATION = 50
_CALLS_PER_LOOK = 32  # reading the CPU clock costs as much as an evaluation


class Finish(NamedTuple):
    rate: float  # evaluations a second
    seconds: Sequence[float]  # to each goal; infinite if it was not reached
    best: float  # the best feasible value; infinite if there was none


class _RaceOver(BaseException):
    """No Exception, so that no library takes it for a failed evaluation."""


@numba.njit
def _evaluate(address: int, unit: Floats, work: Floats, data: Floats) -> tuple[float, float]:
    lower, span, x, out = work[0], work[1], work[2], work[3]
    for j in range(unit.size):
        x[j] = lower[j] + span[j] * unit[j]
    call_model(address, x, data, out)
    return out[0], out[1]


Objective = Callable[[Floats], float]
Peer = Callable[[Objective, int, int], None]


def race(peer: Peer, problem: Problem, goals: Sequence[float], cap_s: float, seed: int) -> Finish:
    """Run until a feasible value meets every goal, or for `cap_s` of CPU time."""
    assert isinstance(problem.model, CompiledModel)
    address, data = problem.model.function.address, problem.model.data.copy()
    work = np.zeros((4, problem.dimension))
    work[:2] = problem.lower, problem.upper - problem.lower
    _evaluate(address, np.zeros(problem.dimension), work, data)  # compiles, off the clock
    calls, best, seconds = 0, math.inf, [math.inf] * len(goals)

    def objective(unit: Floats) -> float:
        nonlocal calls, best
        value, violation = _evaluate(address, unit, work, data)
        calls += 1
        if violation == 0 and value < best:
            best = value
            for n, goal in enumerate(goals):
                if value <= goal and seconds[n] == math.inf:
                    seconds[n] = process_time() - started
            if value <= min(goals):
                raise _RaceOver
        if calls % _CALLS_PER_LOOK == 0 and process_time() - started >= cap_s:
            raise _RaceOver
        return value + PENALTY * violation

    seeds = np.random.default_rng(seed)
    started = process_time()
    with contextlib.suppress(_RaceOver), contextlib.redirect_stdout(io.StringIO()):
        while True:
            peer(objective, problem.dimension, int(seeds.integers(1, 2**31)))
    return Finish(calls / (process_time() - started), seconds, best)


def python_rate(peer: Peer, model: Objective, dimension: int, count: int, seed: int) -> float:
    """Return the evaluations a CPU second, over the first `count` of a Python model."""
    calls = 0

    def objective(unit: Floats) -> float:
        nonlocal calls
        if (calls := calls + 1) > count:
            raise _RaceOver
        return model(unit)

    started = process_time()
    with contextlib.suppress(_RaceOver), contextlib.redirect_stdout(io.StringIO()):
        while True:
            peer(objective, dimension, seed)
    return count / (process_time() - started)


def _spotpy_sce_ua(objective: Objective, dimension: int, seed: int) -> None:
    table = spotpy.parameter.generate(
        [spotpy.parameter.Uniform(f"x{j}", 0, 1, minbound=0, maxbound=1) for j in range(dimension)]
    )
    rng = np.random.default_rng(seed)

    class Setup:
        def parameters(self) -> Any:
            drawn = table.copy()
            drawn["random"] = rng.random(dimension)
            return drawn

        def simulation(self, unit: Any) -> list[float]:
            return [objective(np.fromiter(unit, np.float64))]

        def evaluation(self) -> list[float]:
            return [0.0]

        def objectivefunction(self, simulation: list[float], evaluation: Any, **_: Any) -> float:
            return simulation[0]

    sampler = spotpy.algorithms.sceua(Setup(), dbformat="ram", save_sim=False, random_state=seed)
    sampler.sample(10**9, ngs=COMPLEXES, kstop=10**9, pcento=0, peps=0)


def _scipy_de(objective: Objective, dimension: int, seed: int) -> None:
    # The default of 15 members a variable would get through too few generations.
    differential_evolution(
        objective,
        [(0, 1)] * dimension,
        popsize=1,
        recombination=0.9,
        maxiter=sys.maxsize,
        tol=0,
        polish=False,
        seed=seed,
    )


def _cma_es(objective: Objective, dimension: int, seed: int) -> None:
    options = {"bounds": [0, 1], "seed": seed, "verbose": -9}
    strategy = cma.CMAEvolutionStrategy(np.full(dimension, 0.5), 0.25, options)
    while not strategy.stop():
        points = strategy.ask()
        strategy.tell(points, [objective(point) for point in points])


def _pygmo_sade(objective: Objective, dimension: int, seed: int) -> None:
    class Box:
        def fitness(self, unit: Floats) -> tuple[float]:
            return (objective(unit),)

        def get_bounds(self) -> tuple[Floats, Floats]:
            return np.zeros(dimension), np.ones(dimension)

    algorithm = pygmo.algorithm(pygmo.sade(gen=10**9, ftol=0, xtol=0, seed=seed))
    algorithm.evolve(pygmo.population(Box(), POPULATION, seed=seed))


SPOTPY = f"spotpy {spotpy.__version__} SCE-UA"
PEERS: dict[str, Peer] = {
    SPOTPY: _spotpy_sce_ua,
    f"scipy {scipy.__version__} differential evolution": _scipy_de,
    f"cma {cma.__version__.split()[0]}": _cma_es,
    f"pygmo {pygmo.__version__} sade": _pygmo_sade,
}
