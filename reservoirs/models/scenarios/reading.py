"""The one reader for a JSON file of tuned or learnt rules."""

import json
from collections.abc import Mapping
from pathlib import Path

from reservoirs.errors import InputError
from reservoirs.models.firo.rule_file import is_forecast_rule
from reservoirs.models.operations.rules_file import FORMAT
from reservoirs.models.scenarios.learnt import MAX_RULES_BYTES, LearntOperator
from reservoirs.models.scenarios.operator import ReservoirOperator
from reservoirs.models.scenarios.supply import SupplyOperator


def rules_from(content: object) -> ReservoirOperator:
    if is_forecast_rule(content):
        raise InputError(
            "This is a forecast-informed flood rule, which needs a forecast for each day. Run it "
            "with `headrace simulate RULES.json RECORD --forecast FILE`."
        )
    is_tuned = isinstance(content, Mapping) and content.get("format") == FORMAT
    return SupplyOperator(content) if is_tuned else LearntOperator(content)


def read_rules_content(path: Path) -> object:
    """What the file's JSON holds, for `rules_from` to check. None if it is no JSON."""
    try:
        with path.open("rb") as file:
            text = file.read(MAX_RULES_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the name.") from error
    if len(text) > MAX_RULES_BYTES:
        raise InputError(f"A file of rules holds at most {MAX_RULES_BYTES // 10**6} MB.")
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return None
