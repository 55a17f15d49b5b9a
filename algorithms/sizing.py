"""A check, made before a search is queued, that its settings suit the problem's size."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from algorithms.method import Method

_LIMITED_BY_MEMORY = ("algorithms.shuffled.", "algorithms.auto.")


def check_size(method: Method, changes: Mapping[str, Any], dimension: int) -> None:
    """Raise the ValueError that the search would, if its population needs too much memory."""
    settings = method.configure(changes)
    if method.factory.startswith(_LIMITED_BY_MEMORY) and settings != method.configure():
        from algorithms.optimizer import Task

        # These constructors compile nothing, and refuse before they allocate.
        lower, upper = np.zeros(dimension), np.ones(dimension)
        method.create(Task(lower, upper, budget=1, rng=np.random.default_rng(0)), settings)
