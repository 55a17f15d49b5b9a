"""Rules under drier, earlier and synthetic inflow."""

from dataclasses import replace
from typing import TYPE_CHECKING

from reservoirs.studies.common.kind import StudyKind
from reservoirs.studies.stress import command
from reservoirs.studies.stress.name import NAME, TITLE

if TYPE_CHECKING:
    from reservoirs.studies.common.scores import RunScore
    from reservoirs.studies.common.settings.form import Form
    from reservoirs.studies.stress.figures import StressPresenter
    from reservoirs.studies.stress.study import StressStudy
    from reservoirs.studies.stress.system_figures import SystemStressPresenter
    from reservoirs.studies.stress.system_study import SystemStressStudy


def _study() -> "type[StressStudy]":
    from reservoirs.studies.stress.study import StressStudy

    return StressStudy


def _presenter() -> "type[StressPresenter]":
    from reservoirs.studies.stress.figures import StressPresenter

    return StressPresenter


def _form() -> "Form":
    from reservoirs.studies.stress.form import form

    return form()


def _scores() -> "tuple[RunScore, ...]":
    from reservoirs.studies.stress.scores import SCORES

    return SCORES


def _system_study() -> "type[SystemStressStudy]":
    from reservoirs.studies.stress.system_study import SystemStressStudy

    return SystemStressStudy


def _system_presenter() -> "type[SystemStressPresenter]":
    from reservoirs.studies.stress.system_figures import SystemStressPresenter

    return SystemStressPresenter


def _system_form() -> "Form":
    from reservoirs.studies.stress.form import system_form

    return system_form()


_OF_RULES = StudyKind(
    name=NAME,
    title=TITLE,
    icon="stress",
    commands=(command.stress,),
    study=_study,
    presenter=_presenter,
    form=_form,
    scores=_scores,
    manual_page="stress-and-outlook.md",
    roles=("inflow",),
    takes_rules=True,
)
_OF_SYSTEM = replace(
    _OF_RULES, roles=(), study=_system_study, presenter=_system_presenter, form=_system_form
)
KIND = replace(_OF_RULES, for_systems=_OF_SYSTEM)
