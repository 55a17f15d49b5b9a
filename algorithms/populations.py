"""Where a search of two variables had its points at each snapshot."""

from collections import deque

import numpy as np

from algorithms.ledger import Ledger
from algorithms.optimizer import Optimizer
from algorithms.problem import Floats

SHOWN_POINTS = 200
RECENT_POINTS = 50


class Populations:
    def __init__(self, ledger: Ledger, optimizer: Optimizer) -> None:
        self._ledger, self._optimizer = ledger, optimizer
        self._recent: deque[Floats] = deque(maxlen=RECENT_POINTS)
        self.frames: list[Floats] = []  # one for each snapshot mark passed

    @property
    def next_mark(self) -> int:
        return int(self._ledger.snapshot_marks[self._ledger.tally["snapshots"]])

    def note(self) -> None:
        self._recent.append(self._ledger.x.copy())
        while len(self.frames) < self._ledger.tally["snapshots"]:
            self.frames.append(self._current())

    def up_to_now(self) -> Floats:
        now = self._ledger.tally["evaluations"]
        earlier = self.frames[: np.searchsorted(self._ledger.snapshot_marks, now)]
        frames = [*earlier, self._current()] if now else []
        padded = np.full((len(frames), max(map(len, frames), default=0), 2), np.nan)
        for row, points in zip(padded, frames, strict=True):
            row[: len(points)] = points
        return padded

    def _current(self) -> Floats:
        members = self._optimizer.members()
        points = np.reshape(self._recent, (-1, 2)) if members is None else members
        return points[:: -(-len(points) // SHOWN_POINTS) or 1].copy()
