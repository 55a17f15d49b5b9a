"""Optimizers on functions whose answer is known."""

from typing import TYPE_CHECKING

from reservoirs.studies.common.kind import RESEARCH, StudyKind
from reservoirs.studies.testbed import command
from reservoirs.studies.testbed.name import NAME, TITLE

if TYPE_CHECKING:
    from reservoirs.studies.common.scores import RunScore
    from reservoirs.studies.common.settings.form import Form
    from reservoirs.studies.testbed.figures import TestbedPresenter
    from reservoirs.studies.testbed.study import TestbedStudy


def _study() -> "type[TestbedStudy]":
    from reservoirs.studies.testbed.study import TestbedStudy

    return TestbedStudy


def _presenter() -> "type[TestbedPresenter]":
    from reservoirs.studies.testbed.figures import TestbedPresenter

    return TestbedPresenter


def _form() -> "Form":
    from reservoirs.studies.testbed.form import form

    return form()


def _scores() -> "tuple[RunScore, ...]":
    from reservoirs.studies.testbed.scores import SCORES

    return SCORES


KIND = StudyKind(
    name=NAME,
    title=TITLE,
    icon="testbed",
    commands=(command.testbed,),
    study=_study,
    presenter=_presenter,
    form=_form,
    scores=_scores,
    group=RESEARCH,
    manual_page="test-functions.md",
)
