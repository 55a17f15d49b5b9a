"""Compares the runs of studies on one problem: figures, tests, and a sentence on who won."""

import hashlib
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, cast

import numpy as np
import plotly.graph_objects as go

from algorithms.progress import Progress
from algorithms.statistics import PairwiseComparison, compare_pairs
from reservoirs.comparison.pooling import pool_samples, shared_problems
from reservoirs.comparison.run_samples import as_score, ranking_scores, run_samples
from reservoirs.plots import distributions, theme
from reservoirs.plots.convergence import allocation_figure, convergence_figure
from reservoirs.plots.front_series import HypervolumeBox, front_of
from reservoirs.plots.fronts import FRONT, PARALLEL, FrontPlots
from reservoirs.plots.labels import labelled
from reservoirs.plots.panels import Panel
from reservoirs.plots.samples import MethodVariant, Sample, SampleGroup
from reservoirs.plots.tables import Column, Table
from reservoirs.studies.common.presenting.presenter import CASE, Presenter, View
from reservoirs.studies.common.presenting.search_presenter import SearchPresenter
from reservoirs.studies.common.presenting.trade_off_presenter import HYPERVOLUME, TradeOffPresenter
from reservoirs.studies.common.saving.saved import SavedStudy, Status
from reservoirs.studies.presenters import present
from reservoirs.text import listed

_TEST_COLUMNS = (
    Column("First"),
    Column("Second"),
    Column("p", ".2g", "", "The chance of so large a difference between two equal methods."),
    Column("Holm's p", ".2g", "", "That chance, raised for the number of pairs that are tested."),
    Column("Effect size", ".2f", "", "From 0 to 1. Above 0.5, the first tends to beat the second."),
    Column("Better", meaning="The better of the two, if Holm's p is under 0.05."),
    Column("Dominates", meaning="The one that is at least as likely to reach every value."),
)


class Comparison:
    """The methods of some studies, ranked on one of the problems that they share.

    Raises InputError if they share none. `problem` is an index into those they do. `score` is one
    of `ranking_scores`; with any other, they are ranked by their kind's usual score.
    """

    def __init__(
        self,
        studies: Sequence[SavedStudy],
        problem: int = 0,
        view: View | None = None,
        target: float | None = None,
        left_out: Collection[str] = (),
        score: str | None = None,
    ) -> None:
        view = view or View()
        self.problems = shared_problems(studies)
        self.problem = min(problem, len(self.problems) - 1)
        shared = self.problems[self.problem]
        self._presenters = [
            present(saved, replace(view, switches={**view.switches, CASE: case}))
            for saved, case in zip(studies, shared.cases, strict=True)
        ]
        self.subtitle = labelled(shared.label, studies[0].study.synthetic)
        self.score = self.usual_score = self._presenters[0].score()
        self._run_score = ranking_scores(studies).get(score) if score else None
        if self._run_score:
            self.score = as_score(self._run_score, view.units)
        if trade_offs := [p for p in self._presenters if isinstance(p, TradeOffPresenter)]:
            _share_a_box(trade_offs)
        pool = pool_samples(self._presenters, self._samples_of)
        everyone, self._repeated = pool.groups, pool.repeated
        self.labels = [variant.label for variant in everyone]
        self._left_out = [label for label in self.labels if label in left_out]
        groups = {c: group for c, group in everyone.items() if c.label not in left_out}
        if self.score.paired and groups:
            common = set.intersection(*({s.key for s in g.samples} for g in groups.values()))
            groups = {
                c: SampleGroup([s for s in g.samples if s.key in common])
                for c, g in groups.items()
                if common
            }
        self.groups = dict(sorted(groups.items(), key=lambda item: self._rank_key(item[1])))
        self._budgets = {c: pool.budgets[c] for c in self.groups if c in pool.budgets}
        self._equal_budgets = len(set(self._budgets.values())) < 2
        self._target = target if target is not None else self.score.target

    @property
    def identity(self) -> str:
        """What a target is set for: the problem, and its score in the units shown."""
        lead = self._presenters[0]
        aspects = lead.saved.study.problem_identity(lead.case).values()
        problem = [sorted(map(str, a)) if isinstance(a, frozenset) else a for a in aspects]
        return hashlib.sha256(f"{problem} {self.score.title}".encode()).hexdigest()

    @property
    def target(self) -> float:
        """What counts as success: the user's value, else the study's, else the median."""
        if self._target is not None:
            return self._target
        values = [value for group in self.groups.values() for value in group.values]
        return float(format(np.median(values), ".6g")) if values else 0.0

    @property
    def panels(self) -> tuple[Panel, ...]:
        lead, searches = self._presenters[0], [s for each in self._searches.values() for s in each]
        is_front = isinstance(lead, TradeOffPresenter)
        drawn: list[tuple[object, str, str, Callable[[], go.Figure]]] = [
            (is_front, "front", FRONT, lambda: self._fronts().scatter()),
            (is_front, "parallel", PARALLEL, lambda: self._fronts().parallel()),
            (True, "results", "Results", self._results),
            (searches, "evaluations", "Evaluations", self._evaluations),
            (True, "distributions", "Empirical distributions", self._distributions),
            (True, "success", "Success rate", self._success),
            (
                searches,
                "convergence",
                HYPERVOLUME if is_front else "Convergence",
                self._convergence,
            ),
            (
                any(s.allocation for s in searches),
                "allocation",
                "Mean allocation",
                self._allocation,
            ),
        ]
        height_px = max(280, 110 + 36 * len(self.groups))
        return tuple(
            Panel(key, title, height_px, wide=False, draw=draw)
            for is_shown, key, title, draw in drawn
            if is_shown
        )

    def figure(self, key: str) -> go.Figure:
        return {panel.key: panel for panel in self.panels}[key].draw()

    def _results(self) -> go.Figure:
        values = {variant: group.values for variant, group in self.groups.items()}
        return distributions.box_figure("Results", self.score.title, {"": values}, self.subtitle)

    def _evaluations(self) -> go.Figure:
        counts = {c: [s.evaluations for s in each] for c, each in self._searches.items()}
        return distributions.box_figure("Evaluations", "Evaluations", {"": counts}, self.subtitle)

    def _distributions(self) -> go.Figure:
        return distributions.distribution_figure(self.groups, self.score, self.subtitle)

    def _success(self) -> go.Figure:
        if not self.groups:
            return theme.empty_figure("Success rate", self.subtitle, distributions.NOTHING_YET)
        return distributions.success_figure(self.groups, self.score, self.target, self.subtitle)

    def _convergence(self) -> go.Figure:
        lead = cast(SearchPresenter, self._presenters[0])
        return convergence_figure(
            self._searches,
            lead.measure(),
            "evaluations",
            lead.maximize,
            self.subtitle,
            distributions.NOTHING_YET,
        )

    def _allocation(self) -> go.Figure:
        return allocation_figure(self._searches, self.subtitle, "No run has shuffled complexes")

    def _fronts(self) -> FrontPlots:
        lead = cast(TradeOffPresenter, self._presenters[0])
        found = {
            variant: np.concatenate([front_of(search).values for search in searches])
            for variant, searches in self._searches.items()
            if searches
        }
        return FrontPlots(
            lead.goals, found, lead.units, self.subtitle, lead.reference, true_front=lead.true_front
        )

    def _samples_of(self, presenter: Presenter) -> list[Sample]:
        usual = self._usual_samples(presenter)
        if self._run_score is None:
            return usual
        searches = {(each.method, each.key): each.search for each in usual}
        found = run_samples(presenter.saved, presenter.case, self._run_score, presenter.units)
        return [replace(each, search=searches.get((each.method, each.key))) for each in found]

    def _usual_samples(self, presenter: Presenter) -> list[Sample]:
        """Its samples, with any front's objectives in the first study's order."""
        lead = self._presenters[0]
        if not (isinstance(lead, TradeOffPresenter) and isinstance(presenter, TradeOffPresenter)):
            return presenter.samples()
        order, samples = _order(presenter, lead), []
        for sample in presenter.samples():
            if (search := sample.search) and (front := search.front):
                search = replace(search, front=replace(front, values=front.values[:, order]))
            samples.append(replace(sample, search=search))
        return samples

    @cached_property
    def pairs(self) -> list[PairwiseComparison[MethodVariant]]:
        losses = {variant: group.losses(self.score) for variant, group in self.groups.items()}
        return compare_pairs(losses, self.score.paired)

    def verdict(self) -> str:
        if not self.groups:
            if self.labels:
                return "Every method is left out. Bring one back to compare."
            if self._sample_notes:
                return "No whole year has been tested, so nothing is ranked. Test more years."
            return "No run has finished, so there is nothing to compare yet."
        leader, group = next(iter(self.groups.items()))
        if not any(group.values.size for group in self.groups.values()):
            return "No run found a feasible result, so nobody won: raise the budget."
        if len(self.groups) == 1:
            return f"Only {leader.label} has results: add a study with another method."
        if not self._equal_budgets:
            budgets = listed([f"{each:,}" for each in sorted(set(self._budgets.values()))])
            return (
                f"No winner is named, because the budgets differ ({budgets} evaluations): a better "
                "result may come from the longer search alone. Compare runs with one budget."
            )
        own = [pair for pair in self.pairs if pair.first == leader]
        level = [pair for pair in own if pair.winner != leader]
        median, noun = self._median(group), self.score.sample_noun
        figure = f", with a median of {self.score.amount(median)}" if np.isfinite(median) else ""
        losses = group.losses(self.score)
        tied = [c.label for c, g in self.groups.items() if set(g.losses(self.score)) == {losses[0]}]
        if len(tied) > 1 and leader.label in tied:
            return f"{listed(tied)} tie{figure}: each of their {noun} gave the same result."
        if better := [pair.second.label for pair in own if pair.winner == pair.second]:
            return f"{leader.label} has the best median, but the test favours {listed(better)}."
        if not level:
            rivals = own[0].second.label if len(own) == 1 else "every other method"
            return f"{leader.label} won{figure}: it is significantly better than {rivals}."
        if not any(pair.decidable for pair in level):
            if self._run_score and not any(self._searches.values()):
                return (
                    f"{leader.label} ranks first{figure}, but one case is too few for a test: "
                    "add studies of other lakes."
                )
            remedy = (
                "test on each year of a longer period"
                if self.score.paired
                else "run ten or more of each"
            )
            few = "years" if self.score.paired else "repeats"
            return (
                f"{leader.label} ranks first{figure}, but the {few} are too few to tell: {remedy}."
            )
        names = listed([pair.second.label for pair in level], "or")
        return f"{leader.label} ranks first{figure}, but these {noun} cannot tell it from {names}."

    def tables(self) -> list[Table]:
        return [self._ranking(), self._tests()] if self.pairs else [self._ranking()]

    def notes(self) -> list[str]:
        test = "Mann–Whitney tests, in which an infeasible run counts as the worst"
        effect = "the chance that the first beats the second"
        if self.score.paired:
            effect = "the first's share of the signed ranks"
            test = "Wilcoxon signed-rank tests, since every method is scored on the same years"
        notes = [
            f"Methods are ranked by their median. Pairs are compared by two-sided {test}, "
            f"at the 5% level after Holm's correction. The effect size is {effect}.",
            "One method dominates another if it is at least as likely to reach every value. "
            "Box plots, means and spreads are of feasible results.",
        ]
        notes += self._sample_notes
        if own := self._run_score:
            notes.append(f"{own.label}: {own.meaning} Runs that lack this score are left out.")
        if self._left_out:
            notes.append(f"Left out of the comparison by choice: {listed(self._left_out)}.")
        unfinished = sum(run.status is not Status.DONE for p in self._presenters for run in p.runs)
        if unfinished:
            notes.append(f"Runs that did not finish are left out: {unfinished:,}.")
        if self._repeated:
            notes.append(f"Exact repeats of settings and seed are left out: {self._repeated:,}.")
        return notes

    @property
    def _sample_notes(self) -> list[str]:
        if self._run_score:
            return []
        return list(dict.fromkeys(note for p in self._presenters for note in p.sample_notes()))

    @property
    def _searches(self) -> dict[MethodVariant, list[Progress]]:
        return {variant: group.searches for variant, group in self.groups.items()}

    def _rank_key(self, group: SampleGroup) -> tuple[float, ...]:
        losses = group.losses(self.score)
        feasible = losses[np.isfinite(losses)]
        mean = feasible.mean() if feasible.size else np.inf
        return float(np.median(losses)), -feasible.size / losses.size, float(mean)

    def _median(self, group: SampleGroup) -> float:
        loss = self._rank_key(group)[0]
        return np.nan if np.isinf(loss) else -loss if self.score.maximize else loss

    def _ranking(self) -> Table:
        searched = any(self._searches.values())
        rows: list[tuple[Any, ...]] = []
        for rank, (variant, group) in enumerate(self.groups.items(), start=1):
            values = np.sort(group.values)[:: -1 if self.score.maximize else 1].tolist() or [np.nan]
            spread = np.std(values, ddof=1) if len(values) > 1 else None
            row: tuple[Any, ...] = (
                rank if self._equal_budgets else None,
                variant.label,
                len(group.samples),
                len(group.values),
                self._median(group),
            )
            row += (np.mean(values), spread, values[0], values[-1])
            row += (distributions.success_percent(group, self.score, self.target),)
            costs: list[tuple[float, float]] = [
                (search.evaluations, search.seconds) for search in group.searches
            ]
            if searched:
                row += tuple(np.mean(costs or [(np.nan, np.nan)], axis=0))
            rows.append(row)
        noun, number = self.score.sample_noun, self.score.number_format
        # The score's unit is in the table's title: scripts find its columns by their bare names.
        columns = [
            Column("Rank", "d", "", "The order of the medians, where the budgets are equal."),
            Column("Method"),
            Column(noun.capitalize(), ",d", "", f"The {noun} that are compared."),
            Column("Feasible", ",d", "", f"The {noun} with a result that keeps every rule."),
            Column("Median", number, "", "The middle result. An infeasible one is the worst."),
            Column("Mean", number, "", "The mean of the feasible results."),
            Column("SD", ".3g", "", "The standard deviation of the feasible results."),
            Column("Best", number, "", "The best feasible result."),
            Column("Worst", number, "", "The worst feasible result."),
            Column("Success", ".0f", "%", f"The share of {noun} that reach the target."),
        ]
        if searched:
            columns += [
                Column("Mean evaluations", ",.0f", "", "How often a run evaluated the model."),
                Column("Mean seconds", ",.2f", "", "How long a run's search took."),
            ]
        return Table(f"Ranking: {self.score.title}", tuple(columns), rows)

    def _judgement(self, pair: PairwiseComparison[MethodVariant]) -> tuple[str, str]:
        """Which of the two is better, and which dominates."""
        if len({self._budgets.get(pair.first), self._budgets.get(pair.second)} - {None}) > 1:
            return "Unequal budgets", "Unequal budgets"
        better = pair.winner.label if pair.winner else "Undecided"
        return better, pair.dominant.label if pair.dominant else "Neither"

    def _tests(self) -> Table:
        rows = [
            (
                pair.first.label,
                pair.second.label,
                pair.p_value,
                pair.holm_p_value,
                pair.superiority,
                *self._judgement(pair),
            )
            for pair in self.pairs
        ]
        return Table("Pairwise tests", _TEST_COLUMNS, rows)


def _order(presenter: TradeOffPresenter, like: TradeOffPresenter) -> list[int]:
    """Where each of `like`'s objectives stands among the presenter's."""
    return [presenter.goals.index(goal) for goal in like.goals]


def _share_a_box(presenters: Sequence[TradeOffPresenter]) -> None:
    """Measure every study's hypervolume in one box, whatever the order of its objectives."""
    lead = presenters[0]
    fronts = (front[:, _order(p, lead)] for p in presenters for front in p.final_fronts)
    box = HypervolumeBox.around(fronts, lead.goals)
    for presenter in presenters:
        best, worst = (np.take(end, _order(lead, presenter)) for end in (box.best, box.worst))
        presenter.box = HypervolumeBox(tuple(best), tuple(worst))
