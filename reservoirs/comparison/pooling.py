"""Which runs of some studies can be compared, and as which variants."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from reservoirs.errors import InputError
from reservoirs.plots.samples import MethodVariant, Sample, SampleGroup
from reservoirs.studies.common.presenting.presenter import Presenter
from reservoirs.studies.common.saving.saved import SavedStudy
from reservoirs.studies.common.settings.base import SettingValues


@dataclass(frozen=True)
class SharedProblem:
    """A problem that every study has, and its case in each of them."""

    label: str
    cases: tuple[str, ...]


@dataclass(frozen=True)
class Pool:
    """Each method variant's samples, across studies."""

    groups: dict[MethodVariant, SampleGroup]
    budgets: dict[MethodVariant, int]  # evaluations a run, for optimizers
    repeated: int  # samples left out because they repeat another exactly


def shared_problems(studies: Sequence[SavedStudy]) -> list[SharedProblem]:
    """The problems that every study has. Raises InputError, with what differs, if none."""
    first = studies[0]
    identities = [{case: s.study.problem_identity(case) for case in s.study.cases} for s in studies]
    problems = []
    for case, wanted in identities[0].items():
        cases = [next((c for c, has in own.items() if has == wanted), None) for own in identities]
        if None not in cases:
            problems.append(SharedProblem(first.study.cases[case], tuple(map(str, cases))))
    if problems:
        return problems
    others = zip(studies[1:], identities[1:], strict=True)
    for saved, own in sorted(others, key=lambda pair: pair[0].study.kind == first.study.kind):
        nearest = min(
            (_differences(a, b) for a in identities[0].values() for b in own.values()), key=len
        )
        if nearest:
            remedy = (
                "of one kind" if "kind of study" in nearest else "that differ only in their methods"
            )
            raise InputError(
                f"“{first.name}” and “{saved.name}” solve different problems: they differ in "
                f"{' and '.join(nearest)}. Choose studies {remedy}."
            )
    raise InputError("No one period is in all of these studies. Choose fewer studies.")


def pool_samples(
    presenters: Sequence[Presenter],
    samples_of: Callable[[Presenter], list[Sample]] = lambda presenter: presenter.samples(),
) -> Pool:
    found: list[tuple[str, SettingValues, str, SampleGroup]] = []
    repeated = 0
    for presenter in presenters:
        for sample in samples_of(presenter):
            settings = presenter.saved.study.method_settings(sample.method)
            group = next((g for m, s, _, g in found if (m, s) == (sample.method, settings)), None)
            if group is None:
                found.append(
                    (sample.method, settings, presenter.saved.name, group := SampleGroup())
                )
            if any(other.key == sample.key for other in group.samples):
                repeated += 1
            else:
                group.samples.append(sample)
    label_of = presenters[0].method_label
    groups: dict[MethodVariant, SampleGroup] = {}
    budgets = {}
    for method, settings, study_name, group in found:
        all_settings = [other for name, other, _, _ in found if name == method]
        variant = MethodVariant(
            method,
            all_settings.index(settings),
            distinguishing_note(settings, all_settings, study_name),
            label_of(method),
        )
        if any(variant.label == other.label for other in groups):
            variant = replace(variant, note=f"{variant.note}, {variant.number + 1}")
        groups[variant] = group
        if "budget" in settings:
            budgets[variant] = settings["budget"]
    return Pool(groups, budgets, repeated)


def _differences(first: dict[str, object], second: dict[str, object]) -> list[str]:
    if first["kind of study"] != second["kind of study"]:
        return ["kind of study"]
    return [aspect for aspect in first | second if first.get(aspect) != second.get(aspect)]


def distinguishing_note(
    settings: SettingValues, all_settings: list[SettingValues], study_name: str
) -> str:
    keys = [
        key for key in settings if any(other.get(key) != settings[key] for other in all_settings)
    ]
    if len(keys) > 2:
        return study_name[:30]
    return ", ".join(f"{key.replace('_', ' ')} {_format(settings[key])}" for key in keys)


def _format(value: Any) -> str:
    if value is None or isinstance(value, bool):
        return {None: "automatic", True: "on", False: "off"}[value]
    if isinstance(value, list | tuple):
        return " ".join(map(str, value))
    return f"{value:,}" if isinstance(value, int) else str(value)
