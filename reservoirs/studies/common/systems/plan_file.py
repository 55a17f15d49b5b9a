"""A system under one drought plan, in the form in which other studies take saved rules."""

import json
from collections.abc import Mapping
from contextlib import suppress
from os import PathLike
from typing import Any

from reservoirs.models.system.description import SystemDescription
from reservoirs.models.system.file import system_fields
from reservoirs.studies.common.settings.periods import Period

FORMAT = "headrace-system"
DEMO = "demo"
SOURCE_STUDY = "study"  # on a page, the key for the id of the study that holds its inputs


def plan_content(description: SystemDescription, known: Period | None = None) -> dict[str, Any]:
    """`known` are the days from which its lakes' open parameters are proposed, if not all."""
    fields = system_fields(description.model_copy(update={"alternative": ()}))
    return {"format": FORMAT, "description": fields, "known": [str(day) for day in known or ()]}


def content_in(values: Mapping[str, Any]) -> Mapping[str, Any]:
    """The content of the rules among a study's settings or a form's entries, if it is there."""
    content = values.get("rules_content") or values.get("rules")
    if isinstance(content, str):
        with suppress(ValueError, TypeError, KeyError):
            content = json.loads(content)["rules_content"]
    return content if isinstance(content, Mapping) else {}


def names_system(values: Mapping[str, Any]) -> bool:
    """Whether the `rules` of these settings are a system: its content, its file or `demo`."""
    if content := content_in(values):
        return content.get("format") == FORMAT
    rules = values.get("rules")
    if isinstance(rules, str | PathLike):
        return rules == DEMO or str(rules).lower().endswith(".toml")
    return isinstance(rules, SystemDescription)
