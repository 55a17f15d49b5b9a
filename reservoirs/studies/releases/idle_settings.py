"""Says which of the changed settings a release study's methods or days do not read."""

from reservoirs.models.releases import RELEASE_METHODS, ReleaseDays
from reservoirs.models.releases.tree_options import READABLE_TERMS
from reservoirs.records.findings import Findings
from reservoirs.studies.releases.settings import FITTING_SETTINGS, LIMIT_SETTINGS, ReleaseSettings
from reservoirs.text import listed

_WHY_UNREAD = {
    "min_leaf_days": "these methods have no leaf size to set",
    "seed": "these methods learn the same rules every time",
    "budget": "only GMT tuned has a budget",
    "inputs": "these methods bring inputs of their own",
    "extra_inputs": "a rule curve reads only the season, inflow and storage",
    "max_depth": "these methods have no depth to set",
    "max_terms": "only generalized model trees read it",
    "min_improvement": "only generalized model trees read it",
    "n_quantiles": "these methods do not split at quantiles",
    "n_folds": "these methods do not split at quantiles",
}


def idle_settings(days: ReleaseDays, settings: ReleaseSettings) -> Findings:
    """Return a warning for each reason why changed settings have no effect, or a partial one."""
    idle: dict[str, list[str]] = {}
    notes: list[str] = []
    partial: list[str] = []
    if not days.closed_loop:
        idle["there is no closed loop"] = ["losses", *LIMIT_SETTINGS]
    if settings.validation == "split":
        idle["a free run alone leaves no year out"] = ["max_blocks"]
    elif settings.losses == "observed":
        idle["with observed losses, every year is left out by itself"] = ["max_blocks"]
    for name in settings.changed((*FITTING_SETTINGS, "inputs", "extra_inputs")):
        ignoring = [m for m in settings.methods if not reads(m, name, days.closed_loop)]
        if len(ignoring) == len(settings.methods):
            idle.setdefault(_WHY_UNREAD[name], []).append(name)
        elif ignoring and name != "budget":  # whose title already says which method it is for
            labels = listed([RELEASE_METHODS[method].label for method in ignoring], "or")
            text = f"{_title(name)} has no effect on {labels}."
            # The page starts with this limit beside its baselines, which is no one's mistake.
            is_usual = name == "max_terms" and settings.max_terms == READABLE_TERMS
            (notes if is_usual else partial).append(text)
    if not any(text.startswith("Inflow is derived") for text in days.warnings):
        idle["no missing inflow can be derived"] = ["derive_inflow"]
    warnings = []
    for why, names in idle.items():
        if titles := [_title(name) for name in settings.changed(names)]:
            verb = "has" if len(titles) == 1 else "have"
            warnings.append(f"{listed(titles)} {verb} no effect here: {why}.")
    return Findings(tuple(notes), (*warnings, *partial))


def reads(method: str, setting: str, closed_loop: bool) -> bool:
    """Return whether a setting shapes this method's rules."""
    if setting == "extra_inputs":
        return method != "rule-curve"
    if (method, setting) == ("gmt-guided", "seed"):
        return closed_loop  # only its tuning is random
    return setting in RELEASE_METHODS[method].settings


def _title(name: str) -> str:
    return f"“{ReleaseSettings.model_fields[name].title}”"
