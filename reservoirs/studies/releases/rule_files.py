"""The files that a study's rules are saved as."""

from reservoirs.models.releases import ReleaseDays
from reservoirs.models.releases.export import as_text
from reservoirs.models.releases.rules import LearntRules
from reservoirs.models.releases.simulation import rule_features


def rules_file(rules: LearntRules, days: ReleaseDays, extension: str) -> str:
    """The content of a "txt", "json" or "py" file. The text says what is usual on these days."""
    if extension == "txt":
        return as_text(rules, rule_features(days, rules))
    return {"json": rules.to_json, "py": rules.to_python}[extension]()
