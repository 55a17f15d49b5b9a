"""A search's history: the best so far from its evaluation log, with the time of each entry."""

from typing import Any

import numpy as np

from algorithms.evaluation_log import EvaluationLog
from algorithms.progress import History


class HistoryClock:
    """The seconds that a search has run, in all and at each entry of its log's history."""

    def __init__(self, log: EvaluationLog) -> None:
        self.seconds = 0.0
        self.entry_seconds = np.zeros(log.history_evaluations.size)
        self._log = log

    def add(self, elapsed_s: float, evaluations_before: int) -> None:
        """Count the time of the latest evaluations. Kernels read no clock, so they share it."""
        counts, now = self._log.history_evaluations, self._log.summary["evaluations"]
        passed = slice(*np.searchsorted(counts, [evaluations_before, now], side="right"))
        share = (counts[passed] - evaluations_before) / max(now - evaluations_before, 1)
        self.entry_seconds[passed] = self.seconds + share * elapsed_s
        self.seconds += elapsed_s

    def history(self) -> History:
        """Return a copy of the entries so far, ending with the latest evaluation."""
        log, summary = self._log, self._log.summary
        now = int(summary["evaluations"])

        def with_latest(counts: Any, recorded: Any, latest: Any) -> Any:
            earlier = recorded[: np.searchsorted(counts, now)]
            return np.concatenate([earlier, [latest]]) if now else earlier.copy()

        counts, snapshot_counts = log.history_evaluations, log.snapshot_evaluations
        return History(
            evaluations=with_latest(counts, counts, now),
            seconds=with_latest(counts, self.entry_seconds, self.seconds),
            best=with_latest(counts, log.history_values, summary["value"]),
            violation=with_latest(counts, log.history_violations, summary["violation"]),
            snapshot_evaluations=with_latest(snapshot_counts, snapshot_counts, now),
            snapshots=with_latest(snapshot_counts, log.snapshots, log.best_x),
        )
