"""The registry of kinds of study. A new kind is a folder here and a line below."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from reservoirs.errors import InputError
from reservoirs.studies import (
    calibration,
    cascade,
    firm_yield,
    firo,
    flood,
    hydropower,
    operations,
    outlook,
    own_model,
    releases,
    stress,
    system,
    testbed,
)
from reservoirs.studies.common.kind import StudyKind
from reservoirs.text import listed

if TYPE_CHECKING:
    from reservoirs.studies.common.experiments.experiment import Experiment
    from reservoirs.studies.hydropower.open_problem import ScheduleProblem as ScheduleProblem

KINDS: dict[str, StudyKind] = {}  # in the side bar's order


def register(kind: StudyKind) -> None:
    KINDS[kind.name] = kind


def study_kind(name: str, of_system: bool = False) -> StudyKind:
    if name not in KINDS:
        raise InputError(f"There is no '{name}' study. Choose from {', '.join(KINDS)}.")
    return (of_system and KINDS[name].for_systems) or KINDS[name]


def tabs_of(kind: StudyKind) -> list[StudyKind]:
    """The kinds that share this one's page, with itself, in order."""
    page = kind.tab and kind.tab.page
    return [each for each in KINDS.values() if each.tab and each.tab.page == page] or [kind]


def first_kind() -> StudyKind:
    """The kind that a newcomer is pointed to."""
    return next(iter(KINDS.values()))


def open_schedule_problem(prepare: Callable[[str], Any]) -> "ScheduleProblem":
    """The problem for a script's own optimizer. `prepare` makes a study of the kind named."""
    from reservoirs.studies.hydropower.open_problem import ScheduleProblem

    return ScheduleProblem(prepare(hydropower.KIND.name))


def score_own_regressor(prepare: Callable[[str], Any], regressor: Any) -> dict[str, Any]:
    """The run of a script's own regressor, with the warnings of the study that `prepare` makes."""
    from reservoirs.studies.common.saving.saved import without_nan
    from reservoirs.studies.releases.own_regressor import score_regressor

    study = prepare(releases.KIND.name)
    run = without_nan(score_regressor(study, regressor))
    found = [*study.warnings, *study.result_warnings([], {}), *run["warnings"]]
    return {**run, "warnings": list(map(str, found)), "synthetic": study.synthetic}


def experiments() -> "dict[str, Experiment]":
    """The dissertation's experiments, by chapter. They load only when asked for."""
    from reservoirs.studies.hydropower.dissertation.experiment import HydropowerExperiment
    from reservoirs.studies.releases.dissertation.experiment import ReleaseExperiment

    return {each.chapter: each for each in (HydropowerExperiment(), ReleaseExperiment())}


def experiment_of(chapter: str) -> "Experiment":
    if chapter not in (known := experiments()):
        raise InputError(f"Only Chapters {listed(list(known))} have an experiment. Choose one.")
    return known[chapter]


register(hydropower.KIND)
register(releases.KIND)
register(operations.KIND)
register(firm_yield.KIND)
register(system.KIND)
register(flood.KIND)
register(firo.KIND)
register(calibration.KIND)
register(cascade.KIND)
register(testbed.KIND)
register(own_model.KIND)
register(stress.KIND)
register(outlook.KIND)
