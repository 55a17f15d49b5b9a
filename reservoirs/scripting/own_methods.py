"""Headrace's problems, opened to a script's own optimizer or regressor. Nothing is saved."""

from functools import partial
from typing import TYPE_CHECKING, Any

from reservoirs.errors import InputError
from reservoirs.runs.api import ScriptRecord, script_study
from reservoirs.runs.script_folders import Folder
from reservoirs.studies import open_schedule_problem, score_own_regressor

if TYPE_CHECKING:
    from reservoirs.studies import ScheduleProblem


def hydropower_problem(
    record: ScriptRecord, *, workspace: Folder = None, **settings: Any
) -> "ScheduleProblem":
    """The problem that `run_study` would search with these arguments, as a function with `bounds`.

    >>> problem = hydropower_problem("demo", year=2015)
    >>> len(problem.bounds)
    91
    """
    return open_schedule_problem(partial(script_study, record, workspace, settings))


def score_releases(
    regressor: Any, record: ScriptRecord, *, workspace: Folder = None, **settings: Any
) -> dict[str, Any]:
    """Put a scikit-learn regressor through a release study's inputs, folds and closed loop.

    The other arguments are those of `run_study`. Returns a run as `--json` gives it, with the
    study's warnings before its own. Each fold fits a copy, so `regressor` is left as it was.
    """
    if given := [name for name in ("method", "methods") if name in settings]:
        raise InputError(f"{given[0]}: The regressor is the only method here. Leave it out.")
    return score_own_regressor(partial(script_study, record, workspace, settings), regressor)
