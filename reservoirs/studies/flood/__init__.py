"""Flood routing: how high a flood takes the lake, and what passes the dam."""

from typing import TYPE_CHECKING

from reservoirs.studies.common.kind import StudyKind, Tab
from reservoirs.studies.flood import command, outputs
from reservoirs.studies.flood.name import NAME, TITLE

if TYPE_CHECKING:
    from reservoirs.studies.common.scores import RunScore
    from reservoirs.studies.common.settings.form import Form
    from reservoirs.studies.flood.figures import FloodPresenter
    from reservoirs.studies.flood.study import FloodStudy


def _study() -> "type[FloodStudy]":
    from reservoirs.studies.flood.study import FloodStudy

    return FloodStudy


def _presenter() -> "type[FloodPresenter]":
    from reservoirs.studies.flood.figures import FloodPresenter

    return FloodPresenter


def _form() -> "Form":
    from reservoirs.studies.flood.form import form

    return form()


def _scores() -> "tuple[RunScore, ...]":
    from reservoirs.studies.flood.scores import SCORES

    return SCORES


KIND = StudyKind(
    name=NAME,
    title=TITLE,
    icon="flood",
    commands=(command.flood,),
    study=_study,
    presenter=_presenter,
    form=_form,
    roles=("inflow",),
    question="How high does a flood take the lake?",
    manual_page="floods.md",
    tab=Tab("Floods", "Routing"),
    scores=_scores,
    outputs={"series_out": outputs.series_output},
)
