"""The papers' results on the test functions, and a study's results beside them."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from algorithms.catalog import OPTIMIZERS
from algorithms.progress import Progress
from algorithms.testbed.catalog import FUNCTIONS
from reservoirs.plots.labels import optimizer_label
from reservoirs.plots.tables import Column, Table
from reservoirs.resources import resource_folder
from reservoirs.studies.testbed.study import TestbedStudy
from reservoirs.text import counted, listed

_AS_PRINTED = "What the paper prints for this optimizer, with the paper's own settings."
_COLUMNS = (
    Column("Optimizer"),
    Column("Mean", ",.6g", meaning="The mean of the finished runs' best values."),
    Column("Paper's mean", ",.6g", meaning=_AS_PRINTED),
    Column("Deviation", ".3g", meaning="The standard deviation of those best values."),
    Column("Paper's deviation", ".3g", meaning=_AS_PRINTED),
    Column("Mean evaluations", ",.0f", meaning="The evaluations that a finished run used."),
    Column("Paper's evaluations", ",.0f", meaning=_AS_PRINTED),
    Column("Differs in", meaning="What sets these runs apart from the paper's."),
)


@dataclass(frozen=True)
class PublishedResult:
    """The best values of one optimizer's runs."""

    mean: float
    deviation: float
    evaluations: int | None  # the mean, where runs could end before their budget


@dataclass(frozen=True)
class PublishedTest:
    """A paper's results on one function, at one size and budget."""

    source: str
    dimension: int
    budget: int
    runs: int
    results: dict[str, PublishedResult]  # by optimizer


def published_test(
    function: str, dimension: int | None = None, budget: int | None = None
) -> PublishedTest:
    """Of a paper's tests of the function, the one of this size and budget, else the nearest."""
    usual = FUNCTIONS[function]
    dimension, budget = dimension or usual.dimension, budget or usual.budget
    return min(
        _tests()[function],
        key=lambda test: (abs(test.dimension - dimension), abs(test.budget - budget)),
    )


@dataclass(frozen=True)
class PaperComparison:
    """A study's finished searches, by optimizer, against the paper's test that is most like it."""

    study: TestbedStudy
    searches: Mapping[str, Sequence[Progress]]

    @property
    def test(self) -> PublishedTest:
        return published_test(self.study.function.name, self.study.dimension, self.study.budget)

    def table(self) -> Table:
        """The study's optimizers, then the paper's others."""
        methods = dict.fromkeys([*self.study.settings.optimizers, *self.test.results])
        return Table(f"Beside {self.test.source}", _COLUMNS, [self._row(each) for each in methods])

    def notes(self) -> list[str]:
        if not (differences := self._problem_differences()):
            return []
        return [
            f"This study differs from the paper's, which has {listed(list(differences.values()))}. "
            "The paper's values are therefore no measure of these runs."
        ]

    def _row(self, method: str) -> tuple[object, ...]:
        searches, paper = self.searches.get(method, ()), self.test.results.get(method)
        values = [search.best for search in searches]
        return (
            optimizer_label(method),
            float(np.mean(values)) if values else None,
            paper and paper.mean,
            float(np.std(values, ddof=1)) if len(values) > 1 else None,
            paper and paper.deviation,
            float(np.mean([search.evaluations for search in searches])) if values else None,
            paper and paper.evaluations,
            self._differences(method),
        )

    def _differences(self, method: str) -> str:
        if method not in self.study.settings.optimizers:
            return "Not run here"
        if method not in self.test.results:
            return "Not in the paper"
        found = list(self._problem_differences())
        model = OPTIMIZERS[method].settings
        if model(**self.study.settings.options.get(method, {})) != model():
            found.append("the optimizer's settings")
        if (runs := len(self.searches.get(method, ()))) != self.test.runs:
            found.append(f"{counted(runs, 'run')}, not {self.test.runs}")
        text = "; ".join(found) or "nothing"
        return text[0].upper() + text[1:]

    def _problem_differences(self) -> dict[str, str]:
        """What differs -> how the paper has it."""
        study, test, found = self.study, self.test, {}
        if study.dimension != test.dimension:
            found["variables"] = counted(test.dimension, "variable")
        if study.budget != test.budget:
            found["budget"] = f"a budget of {test.budget:,}"
        if study.settings.move:
            found["shift or rotation"] = "no shift or rotation"
        if FUNCTIONS[study.function.name].seeded_optima:
            found["optima"] = "other optima"
        return found


@cache
def _tests() -> dict[str, list[PublishedTest]]:
    text = (resource_folder("data") / "published_results.toml").read_text("utf-8")
    tests: dict[str, list[PublishedTest]] = {}
    for table in tomllib.loads(text)["tables"]:
        for name, means in table["mean"].items():
            evaluations = table.get("evaluations", {}).get(name, [None] * len(means))
            results = map(PublishedResult, means, table["deviation"][name], evaluations)
            test = PublishedTest(
                table["source"],
                table.get("variables", FUNCTIONS[name].dimension),
                table.get("budget", FUNCTIONS[name].budget),
                table["runs"],
                dict(zip(table["optimizers"], results, strict=True)),
            )
            tests.setdefault(name, []).append(test)
    return tests
