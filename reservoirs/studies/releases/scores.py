"""The scores by which release methods are compared across lakes."""

from reservoirs.studies.common.scores import COUNT, RunScore

_NSE = "NSE is 1 for a perfect match and 0 for the mean."
_KGE = "KGE joins correlation, spread and bias; 1 is perfect."
_NRMSE = "NRMSE is the root mean square error, scaled to have no unit; 0 is perfect."
_CLOSED = "The rules run on their own storage, through days that they never saw."
_ONE_STEP = "The rules are given the observed inputs of days that they never saw."
_TRAINING = "The rules are given the observed inputs of the days that they were fitted to."
_FREE = "A closed loop that is never restarted, with rules learnt from the earlier days alone."
_MEDIAN_YEAR = "The middle one of the tested years' own scores, which floods cannot dominate."
_DIGITS = "z,.3f"


def _skill(column: str, label: str, how: str) -> tuple[RunScore, ...]:
    return (
        RunScore(f"{column}_nse", f"{label} NSE", "", "higher", f"{how} {_NSE}", _DIGITS),
        RunScore(f"{column}_kge", f"{label} KGE", "", "higher", f"{how} {_KGE}", _DIGITS),
        RunScore(f"{column}_nrmse", f"{label} NRMSE", "", "lower", f"{how} {_NRMSE}", _DIGITS),
        RunScore(
            f"{column}_correlation",
            f"{label} correlation",
            "",
            "higher",
            f"{how} A correlation of 1 is perfect.",
            _DIGITS,
        ),
    )


_TESTS = (
    _skill("closed_loop.release", "Closed-loop release", _CLOSED),
    _skill("closed_loop.storage", "Closed-loop storage", _CLOSED),
    _skill("one_step.release", "One-step release", _ONE_STEP),
    _skill("training.release", "Training release", _TRAINING),
)
_OTHER_NSE = (
    ("median_year.release_nse", "Closed-loop release NSE, median year", _MEDIAN_YEAR),
    ("median_year.storage_nse", "Closed-loop storage NSE, median year", _MEDIAN_YEAR),
    ("median_year.one_step_nse", "One-step release NSE, median year", _MEDIAN_YEAR),
    ("free_run.closed_loop.release_nse", "Free-run release NSE", _FREE),
    ("free_run.closed_loop.storage_nse", "Free-run storage NSE", _FREE),
)

SCORES = (
    *(scores[0] for scores in _TESTS),
    RunScore("depth", "Depth", "", "lower", "The most conditions that lead to one rule.", COUNT),
    RunScore("leaves", "Leaves", "", "lower", "The number of rules in the tree.", COUNT),
    RunScore(
        "seconds",
        "Induction time",
        "s",
        "lower",
        "How long the fitting took, which also depends on the computer.",
    ),
    *(RunScore(column, label, "", "higher", how, _DIGITS) for column, label, how in _OTHER_NSE),
    *(score for scores in _TESTS for score in scores[1:]),
    RunScore(
        "closed_loop.release_bias",
        "Closed-loop release bias",
        "%",
        None,
        "How far the simulated total is above the observed.",
        "+z,.1f",
    ),
)
