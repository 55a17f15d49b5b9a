"""Which runs of some studies can be compared, and as which contenders."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from reservoirs.errors import InputError
from reservoirs.figures.contenders import Contender, Group
from reservoirs.figures.presenter import Presenter
from reservoirs.runs.saved import SavedStudy


@dataclass(frozen=True)
class SharedProblem:
    """A problem that every study has, and its case in each of them."""

    label: str
    cases: tuple[str, ...]


def shared_problems(studies: Sequence[SavedStudy]) -> list[SharedProblem]:
    """Raises InputError, with what differs, if the studies have no problem in common."""
    first = studies[0]
    identities = [{case: s.study.identity(case) for case in s.study.cases} for s in studies]
    problems = []
    for case, wanted in identities[0].items():
        cases = [next((c for c, has in own.items() if has == wanted), None) for own in identities]
        if None not in cases:
            problems.append(SharedProblem(first.study.cases[case], tuple(map(str, cases))))
    if problems:
        return problems
    for saved, own in zip(studies[1:], identities[1:], strict=True):
        nearest = min(
            (_differences(a, b) for a in identities[0].values() for b in own.values()), key=len
        )
        if nearest:
            raise InputError(
                f"“{first.name}” and “{saved.name}” solve different problems: they differ in "
                f"{' and '.join(nearest)}. Choose studies that differ only in their methods."
            )
    raise InputError("No one period is in all of these studies. Choose fewer studies.")


def gather(presenters: Sequence[Presenter]) -> tuple[dict[Contender, Group], int]:
    """Runs of one method with the same settings are pooled across studies.

    Also returns how many samples were left out for repeating another exactly.
    """
    found: list[tuple[str, dict[str, Any], str, Group]] = []
    repeated = 0
    for presenter in presenters:
        for sample in presenter.samples():
            setup = presenter.saved.study.setup(sample.method)
            group = next((g for m, s, _, g in found if (m, s) == (sample.method, setup)), None)
            if group is None:
                found.append((sample.method, setup, presenter.saved.name, group := Group()))
            if any(other.key == sample.key for other in group.samples):
                repeated += 1
            else:
                group.samples.append(sample)
    groups: dict[Contender, Group] = {}
    for method, setup, study_name, group in found:
        rivals = [other for name, other, _, _ in found if name == method]
        contender = Contender(
            method, rivals.index(setup), _what_sets_apart(setup, rivals, study_name)
        )
        if any(contender.label == other.label for other in groups):
            contender = replace(contender, note=f"{contender.note}, {contender.variant + 1}")
        groups[contender] = group
    return groups, repeated


def _differences(first: dict[str, Any], second: dict[str, Any]) -> list[str]:
    if first["kind of study"] != second["kind of study"]:
        return ["kind of study"]
    return [aspect for aspect in first | second if first.get(aspect) != second.get(aspect)]


def _what_sets_apart(setup: dict[str, Any], rivals: list[dict[str, Any]], study_name: str) -> str:
    keys = [key for key in setup if any(rival.get(key) != setup[key] for rival in rivals)]
    if len(keys) > 2:
        return study_name[:30]
    return ", ".join(f"{key.replace('_', ' ')} {_spell(setup[key])}" for key in keys)


def _spell(value: Any) -> str:
    if value is None or isinstance(value, bool):
        return {None: "automatic", True: "on", False: "off"}[value]
    if isinstance(value, list | tuple):
        return " ".join(map(str, value))
    return f"{value:,}" if isinstance(value, int) else str(value)
