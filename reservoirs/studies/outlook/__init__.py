"""Where the lake may go from a given day, under each historical year's inflow."""

from dataclasses import replace
from typing import TYPE_CHECKING

from reservoirs.studies.common.kind import StudyKind
from reservoirs.studies.outlook import command
from reservoirs.studies.outlook.name import NAME, TITLE

if TYPE_CHECKING:
    from reservoirs.studies.common.scores import RunScore
    from reservoirs.studies.common.settings.form import Form
    from reservoirs.studies.outlook.figures import OutlookPresenter
    from reservoirs.studies.outlook.study import OutlookStudy
    from reservoirs.studies.outlook.system_figures import SystemOutlookPresenter
    from reservoirs.studies.outlook.system_study import SystemOutlookStudy


def _study() -> "type[OutlookStudy]":
    from reservoirs.studies.outlook.study import OutlookStudy

    return OutlookStudy


def _presenter() -> "type[OutlookPresenter]":
    from reservoirs.studies.outlook.figures import OutlookPresenter

    return OutlookPresenter


def _form() -> "Form":
    from reservoirs.studies.outlook.form import form

    return form()


def _scores() -> "tuple[RunScore, ...]":
    from reservoirs.studies.outlook.scores import SCORES

    return SCORES


def _system_study() -> "type[SystemOutlookStudy]":
    from reservoirs.studies.outlook.system_study import SystemOutlookStudy

    return SystemOutlookStudy


def _system_presenter() -> "type[SystemOutlookPresenter]":
    from reservoirs.studies.outlook.system_figures import SystemOutlookPresenter

    return SystemOutlookPresenter


def _system_form() -> "Form":
    from reservoirs.studies.outlook.form import system_form

    return system_form()


_OF_RULES = StudyKind(
    name=NAME,
    title=TITLE,
    icon="outlook",
    commands=(command.outlook,),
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
