"""A kind of study: all that shared code may know of it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from reservoirs.studies.common.presenting.presenter import Presenter
    from reservoirs.studies.common.running.study import Study
    from reservoirs.studies.common.saving.saved import SavedStudy
    from reservoirs.studies.common.scores import RunScore
    from reservoirs.studies.common.settings.form import Form

# Checks a file's place before a study runs, given the settings, and returns what then writes it.
Output = Callable[[Path, Mapping[str, Any]], Callable[["SavedStudy"], None]]


@dataclass(frozen=True)
class Group:
    """A heading of the side bar."""

    title: str
    is_folded: bool = False  # unless one of its studies is open


STUDIES = Group("Studies")
RESEARCH = Group("Research", is_folded=True)


@dataclass(frozen=True)
class Tab:
    """A kind's place on a page that it shares. The side bar has one link, to the page's first."""

    page: str  # the title of the page and its link
    label: str


@dataclass(frozen=True)
class StudyKind:
    """A kind's name, needs and commands, and its parts.

    Each part is a function that imports it, so that a command loads only what it uses.
    """

    name: str  # in addresses, JSON and the workspace
    title: str
    icon: str  # a file in assets/icons
    commands: tuple[click.Command, ...]
    study: Callable[[], "type[Study[Any]]"]  # which has the settings model
    presenter: Callable[[], "type[Presenter]"]
    form: Callable[[], "Form"]
    roles: tuple[str, ...] = ()  # the series that it needs of a record; none if it takes no record
    takes_rules: bool = False  # it runs another study's rules, and is reached from that study
    for_systems: "StudyKind | None" = None  # its needs and parts where the rules are a river system
    question: str = ""  # that it answers, as a record's page lists it
    manual_page: str = ""  # a file in docs, if not the one named after the kind
    group: Group = STUDIES
    tab: Tab | None = None
    scores: Callable[[], "tuple[RunScore, ...]"] = tuple  # across cases; the usual one is first
    outputs: Mapping[str, Output] = field(default_factory=dict)  # by keyword, as series_out
