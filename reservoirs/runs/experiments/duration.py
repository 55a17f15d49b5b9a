"""About how long an experiment will take on this machine."""

from collections.abc import Sequence
from functools import cache
from time import thread_time

import numpy as np

from reservoirs.runs.experiments.records import LakeRecord
from reservoirs.studies.common.experiments.experiment import Experiment
from reservoirs.text import counted

_PROBE_S = 0.01  # on the machine where the experiments' work was measured
_PROBES = 5


def expected_seconds(experiment: Experiment, records: Sequence[LakeRecord], threads: int) -> float:
    work_s = sum(each.plan.work_s for each in records if each.plan)
    return work_s / machine_speed() / min(threads, experiment.most_threads)


@cache
def machine_speed() -> float:
    """How many times as fast as that machine this one does a little fixed work."""
    values, started_s = np.random.default_rng(0).random(100_000), thread_time()
    for _ in range(_PROBES):  # together, they outlast a tick of Windows's coarse clock
        np.cumsum(np.sqrt(values))
        sum(value * value for value in values.tolist())
    return _PROBES * _PROBE_S / max(thread_time() - started_s, 1e-3)


def duration_words(seconds: float) -> str:
    """A time, no more exactly than it can be foreseen."""
    minutes = seconds / 60
    if minutes >= 100:
        return f"about {round(minutes / 30) / 2:g} hours"
    rounded = max(round(minutes), 1) if minutes < 15 else 5 * round(minutes / 5)
    return f"about {counted(rounded, 'minute')}"
