"""The editor of a river system: an `Editor`, whose field holds a draft as JSON."""

from typing import Any

from dash import Dash

from reservoirs.dashboard.editors.system import choosing, section
from reservoirs.dashboard.editors.system.draft import (
    description_of,
    draft_of,
    draft_text,
    in_units,
    parse_draft,
)
from reservoirs.dashboard.editors.system.section import control
from reservoirs.models.system.description import SystemDescription
from reservoirs.plots.units import Units

__all__ = ["control", "converted", "read", "register", "show"]


def show(document: Any, units: Units) -> str:
    return draft_text(draft_of(SystemDescription.model_validate(document), units))


def read(entry: str, units: Units) -> SystemDescription:
    """A draft says for itself which units it is in."""
    return description_of(parse_draft(entry))


def converted(entry: str, old: Units, new: Units) -> str:
    return draft_text(in_units(parse_draft(entry), new))


def register(app: Dash) -> None:
    section.register(app)
    choosing.register(app)
