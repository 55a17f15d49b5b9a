"""All that a shuffled-complex search remembers, in plain arrays of a fixed size."""

from typing import Any, NamedTuple

import numpy as np

from algorithms.draws import Stream, open_stream
from algorithms.ledger import Integers
from algorithms.optimizer import Task
from algorithms.problem import Floats
from algorithms.shuffled.settings import CORE_LABELS, ShuffledSettings

CCE, MCCE, MFL, MGWO, DE, TRANSFER = range(6)  # in the order of CORE_LABELS
SAMPLING, RESTORING, RESAMPLING, EVOLVING, CONVERGED, STALLED = range(6)

LOG_ROWS = 1000
LARGEST_POPULATION = 50_000_000  # numbers, which is 400 MB

_SETTINGS = ["steps", "clip", "penalize", "score_best", "restore", "resample", "restart"]
_POSITION = [
    "phase",
    "complex",  # the one being worked on
    "step",  # within the phase
    "attempt",  # within the step
    "evaluations",
    "evaluations_before",  # when this complex began to evolve
    "shuffles",
    "age",  # shuffles since the last start
    "leader",  # the row of the best point
    "extra_steps",  # of restoring or resampling this complex
    "logged",
    "log_stride",
]
_NUMBERS = [
    "spread_tolerance",
    "stall_fraction",
    "value",  # of the trial
    "violation",
    "held_value",
    "held_violation",
    "weight",  # of the penalty; infinite ranks feasible points first
    "record_cost",  # the best since the last start, feasible first
    "cost_before",  # when this complex began to evolve
    "reach",  # of a step along a lost direction
]
_CURSOR = np.dtype(
    [(name, np.int64) for name in _SETTINGS + _POSITION] + [(name, float) for name in _NUMBERS],
    align=True,
)


class Population(NamedTuple):
    """What the cores work on. Points stay in their rows; only row numbers are sorted."""

    at: Any  # one _CURSOR record: the settings, and where the search stands
    stream: Stream
    lower: Floats
    upper: Floats
    points: Floats
    values: Floats
    violations: Floats
    costs: Floats  # what points are ranked by
    members: Integers  # [complex, rank] -> row, best first
    parents: Integers  # rows drawn for this step, best first
    trial: Floats  # the point that awaits its outcome
    centre: Floats
    held: Floats  # an earlier trial of this step
    noise: Floats  # scratch for random numbers


class Contest(NamedTuple):
    """What is decided between shuffles."""

    order: Integers  # every row, best first
    spare: Integers  # scratch for sorting
    cores: Integers
    shares: Integers  # complexes held by each core
    owners: Integers  # complex -> index into `cores`
    gains: Floats  # by complex, in this shuffle
    scores: Floats  # by core
    recent_best: Floats  # a ring, one cost a shuffle
    log: Integers  # rows of shuffle, evaluations, shares...


class Shape(NamedTuple):
    """One complex's principal components."""

    deviation: Floats
    standardized: Floats
    lost_directions: Floats


def create_state(task: Task, settings: ShuffledSettings) -> tuple[Population, Contest, Shape]:
    d, complexes = task.lower.size, settings.complexes
    points = settings.points or max(2 * d + 1, 10, settings.parents or 0)
    parents = min(settings.parents or d + 1, points)
    shaped = settings.restore_dimensions or settings.resample
    if max(complexes * points, d * settings.restore_dimensions) * d > LARGEST_POPULATION:
        raise ValueError(
            f"{complexes:,} complexes of {points:,} points in {d:,} variables need too much "
            "memory. Use fewer complexes or points, or SC-SAHEL+."
        )

    at: Any = np.zeros(1, _CURSOR)[0]
    at["steps"] = settings.steps or max(d + 1, 10)
    at["clip"] = settings.bounds == "clip"
    at["penalize"] = settings.constraints == "penalty"
    at["score_best"] = settings.scoring == "best"
    at["restore"], at["resample"] = settings.restore_dimensions, settings.resample
    at["restart"] = settings.restart
    at["spread_tolerance"] = settings.spread_tolerance
    at["stall_fraction"] = settings.stall_percent / 100
    at["log_stride"] = 1
    population = Population(
        at=at,
        stream=open_stream(task.rng),
        lower=np.array(task.lower),
        upper=np.array(task.upper),
        points=np.zeros((complexes * points, d)),
        values=np.zeros(complexes * points),
        violations=np.zeros(complexes * points),
        costs=np.zeros(complexes * points),
        members=np.arange(complexes * points, dtype=np.int64).reshape(complexes, points),
        parents=np.zeros(parents, np.int64),
        trial=np.zeros(d),
        centre=np.zeros(d),
        held=np.zeros(d),
        noise=np.zeros(max(6 * d, points)),
    )
    cores = len(settings.cores)
    contest = Contest(
        order=np.arange(complexes * points, dtype=np.int64),
        spare=np.zeros(complexes * points, np.int64),
        cores=np.array([list(CORE_LABELS).index(core) for core in settings.cores], np.int64),
        shares=np.zeros(cores, np.int64),
        owners=np.zeros(complexes, np.int64),
        gains=np.zeros(complexes),
        scores=np.zeros(cores),
        recent_best=np.zeros(settings.stall_shuffles),
        log=np.zeros((LOG_ROWS, 2 + cores), np.int64),
    )
    shape = Shape(
        deviation=np.zeros(d),
        standardized=np.zeros((points * shaped, d)),
        lost_directions=np.zeros((d * settings.restore_dimensions, d)),
    )
    return population, contest, shape
