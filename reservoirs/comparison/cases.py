"""Cases (a lake, a period, a setting) against methods, by one score: ranks, a test and a map."""

import math
from collections.abc import Sequence
from functools import cached_property
from statistics import median
from typing import Any

import plotly.graph_objects as go

from algorithms.catalog import OPTIMIZERS
from algorithms.statistics import CaseTest, friedman, midranks
from reservoirs.amounts import Amount
from reservoirs.comparison.case_cells import (
    FAILED,
    INFEASIBLE,
    as_amounts,
    cell_of,
    chosen_score,
    offered_scores,
)
from reservoirs.comparison.case_runs import CaseRuns, runs_of_batch, runs_of_studies
from reservoirs.comparison.case_verdict import p_text, verdict_of
from reservoirs.plots import theme
from reservoirs.plots.case_map import MapCell, case_map
from reservoirs.plots.panels import Panel
from reservoirs.plots.tables import NO_VALUE, Column, Table
from reservoirs.plots.units import Units
from reservoirs.runs.batches.saved import SavedBatch
from reservoirs.studies.common.saving.saved import SavedStudy
from reservoirs.studies.common.scores import RunScore
from reservoirs.text import counted, listed

MAP = "case_map"  # the key of its figure
_MARKS = {INFEASIBLE: "×", FAILED: "×"}
_RANK_COLUMNS = (
    Column("Mean rank", ".2f", "", "1 is the best of a case, and equals share their ranks."),
    Column("Wins", ",d", "", "The cases in which it alone is the best."),
    Column("Ties for first", ",d", "", "The cases in which it shares the best score."),
)
_PAIR_COLUMNS = (
    Column("First"),
    Column("Second"),
    Column("First ahead", ",d", "", "The cases in which the first has the better score."),
    Column("Second ahead", ",d", "", "The cases in which the second has the better score."),
    Column("p", ".2g", "", "The chance of so uneven a tally between two equals."),
    Column("Holm's p", ".2g", "", "That chance, raised for the number of pairs that are tested."),
    Column("Better", meaning="The better of the two, if Holm's p and Friedman's are under 0.05."),
)


def compare_cases(
    batch: SavedBatch,
    score: str | None = None,
    columns: str | None = None,
    units: Units = Units.US,
) -> "CaseComparison":
    """A batch's cases against its methods, from its stored rows alone.

    `score` names a column of its runs, as "one_step.release_nse". `columns` may name a varied
    setting, whose values then take the methods' place.
    """
    return CaseComparison(runs_of_batch(batch, columns, units), score, units)


def cases_of_studies(
    studies: Sequence[SavedStudy], score: str | None = None, units: Units = Units.US
) -> "CaseComparison | None":
    """The same for studies of one kind, if they have several cases in which methods meet."""
    if not any(saved.study.ranks_methods for saved in studies):
        return None
    runs = runs_of_studies(studies)
    if sum(len(case.runs) > 1 for case in runs.cases) < 2 or not offered_scores(runs):
        return None
    return CaseComparison(runs, score, units)


class CaseComparison:
    """`cells` has a row for each of `cases`, and in it a cell for each of `columns`.

    The test takes the `tested_columns` over the `tested_cases`; both are places in those lists.
    """

    def __init__(self, runs: CaseRuns, score: str | None = None, units: Units = Units.US) -> None:
        self.runs, self.units, self.subtitle = runs, units, runs.name
        self.score = chosen_score(runs, score)
        self.cases, self.columns = [case.label for case in runs.cases], runs.columns
        self.cells = [
            [cell_of(case, column, self.score, units) for column in self.columns]
            for case in runs.cases
        ]
        scored = [row for row in self.cells if any(cell.value is not None for cell in row)]
        # A column that never has this score would take every case out of the test with it.
        self.tested_columns = [
            place
            for place in range(len(self.columns))
            if any(row[place].value is not None for row in scored)
            or (scored and all(row[place].is_settled for row in scored))
        ]
        self.left_out = {
            place: why for place in range(len(self.cases)) if (why := self._why_left_out(place))
        }
        self.tested_cases = [n for n in range(len(self.cases)) if n not in self.left_out]

    @property
    def title(self) -> str:
        score = self.score
        return self.units.titled(score.label, score.unit) if score.unit else score.label

    @cached_property
    def scores(self) -> list[RunScore]:
        """Those that can be chosen."""
        return list(dict.fromkeys([*offered_scores(self.runs), self.score]))

    @cached_property
    def test(self) -> CaseTest | None:
        """None where nothing is ranked: one column, no whole case, or no better direction."""
        if not (self.score.better and self.tested_cases and len(self.tested_columns) > 1):
            return None
        return friedman([self._losses(case) for case in self.tested_cases])

    @property
    def mean_ranks(self) -> dict[str, float]:
        """By column, the best first."""
        means = self.test.mean_ranks.tolist() if self.test else []
        return dict(sorted(zip(self._names, means, strict=False), key=lambda pair: pair[1]))

    def verdict(self) -> str:
        noun, label = self.runs.noun, self.score.label
        if not self.tested_cases:
            if self.tested_columns:
                return f"No case has this score for every {noun}, so nothing is ranked."
            return f"No case has a result for “{label}”, so there is nothing to compare."
        if self.test is None:
            lead = f"“{label}” is better neither high nor low"
            if self.score.better:
                lead = f"Only {self._names[0]} has this score"
            return f"{lead}, so nothing is ranked{self._span()}."
        if any(len(self.runs.cases[case].budgets) > 1 for case in self.tested_cases):
            return (
                "No winner is named, because the budgets differ within a case: a better result "
                "may come from the longer search alone."
            )
        if len(self.tested_cases) == 1:
            ranks, case = self.mean_ranks, self.tested_cases[0]
            best = [name for name, rank in ranks.items() if rank == min(ranks.values())]
            value = self._amounts[case][self.columns.index(best[0])]
            first = "ranks first" if len(best) == 1 else "tie for first"
            return f"{listed(best)} {first}, with {value}, but one case is too few for a test."
        lakes = [self.runs.cases[case].lake for case in self.tested_cases]
        return verdict_of(self.test, self._names, lakes, noun)

    def warnings(self) -> list[str]:
        """What is left out, and what else limits the ranking."""
        by_reason: dict[str, list[str]] = {}
        for place, why in self.left_out.items():
            by_reason.setdefault(why, []).append(self.cases[place])
        warnings = [
            f"{counted(len(names), 'case')} left out ({why}): {'; '.join(names[:12])}"
            + (f"; and {len(names) - 12:,} more, which the tables name." if names[12:] else ".")
            for why, names in by_reason.items()
        ]
        idle = [name for name in self.columns if name not in self._names]
        if idle and self.tested_columns:
            warnings.append(f"Not ranked, since no case has this score for it: {listed(idle)}.")
        searchers = {row.values.get("optimizer") for row in self.runs.rows}
        fronts = any(each.multi_objective for name, each in OPTIMIZERS.items() if name in searchers)
        if fronts and not self.score.of_front:
            warnings.append(
                "These runs trace trade-offs, and this score is of one point of each front: the "
                "best in the first objective. To rank whole fronts, compare one case's studies."
            )
        return warnings

    def notes(self) -> list[str]:
        notes = [f"{self.score.label}: {self.score.meaning}"]
        if self.score.better:
            notes[0] += f" {self.score.better.capitalize()} is better."
        if (most := max((cell.runs for row in self.cells for cell in row), default=0)) > 1:
            notes.append(
                f"Each value is the median of its repeats, of which there are up to {most}."
            )
        if any(cell.lost_runs for row in self.cells for cell in row):
            notes.append(
                "An infeasible or failed run counts as the worst. Where half or more of the "
                "repeats are such, the median is too, and ranks last (×)."
                if self.score.better
                else "Infeasible and failed runs are left out of the medians."
            )
        if (test := self.test) and len(self.tested_cases) > 1:
            cases, count = counted(len(self.tested_cases), "case"), len(self._names)
            notes.append(
                f"Friedman's test over {cases}, corrected for ties: χ² = {test.statistic:,.2f} "
                f"with {count - 1} degrees of freedom, {p_text(test.p_value)}. Pairs get the exact "
                "two-sided sign test, at the 5% level after Holm's correction."
                if count > 2
                else f"With two {self.runs.noun}s, Friedman's test is the sign test, here exact "
                f"and two-sided, over {cases}: {p_text(test.p_value)}."
            )
            notes.append(
                "Ranks ignore how large a difference is. The tests take the cases to be "
                "independent, which the periods or settings of one lake or problem are not."
            )
        return notes

    def tables(self) -> list[Table]:
        """The ranking, the score in each case, the pairs, and the cases left out."""
        tables = [self.ranking(), self.by_case(), self.pairs(), self.exclusions()]
        return [table for table in tables if table.rows]

    def ranking(self) -> Table:
        places = self.tested_columns if self.tested_cases else []
        rows: list[tuple[Any, ...]] = []
        for n, (place, middle) in enumerate(zip(places, self.medians, strict=False)):
            ranked: tuple[Any, ...] = ()
            if self.test:
                own, best = self.test.ranks[:, n], self.test.ranks.min(axis=1)
                ranked = (
                    float(own.mean()),
                    int((own == 1).sum()),
                    int((own == best)[own > 1].sum()),
                )
            lost = sum(self.cells[case][place].lost_runs for case in self.tested_cases)
            rows.append((self.columns[place], *ranked, middle, lost))
        unit, noun = self.units.label(self.score.unit), self.runs.noun
        columns = [
            Column(noun.capitalize()),
            *(_RANK_COLUMNS if self.test else ()),
            Column("Median", "g", unit, "The middle one of its scores in the compared cases."),
            Column("Infeasible or failed", ",d", "", "Its runs without a feasible result."),
        ]
        if not any(row[-1] for row in rows):
            columns, rows = columns[:-1], [row[:-1] for row in rows]
        if self.test:
            rows.sort(key=lambda row: row[1])
        title = f"{self.score.label} over {counted(len(self.tested_cases), 'case')}"
        return Table(title, tuple(columns), rows)

    def by_case(self) -> Table:
        columns = (Column(name, "g", meaning=self.score.meaning) for name in self.columns)
        rows = [
            (case, *(amount or cell.state for amount, cell in zip(amounts, cells, strict=True)))
            for case, amounts, cells in zip(self.cases, self._amounts, self.cells, strict=True)
        ]
        return Table(f"{self.title} by case", (Column("Case"), *columns), rows * bool(self.columns))

    def pairs(self) -> Table:
        rows, names = [], self._names
        if (test := self.test) and len(self.tested_cases) > 1:
            order = list(self.mean_ranks)
            for pair in test.pairs:
                sides = [(names[pair.first], pair.wins), (names[pair.second], pair.losses)]
                (first, wins), (second, losses) = sorted(sides, key=lambda s: order.index(s[0]))
                winner = test.winner(pair)
                better = "Undecided" if winner is None else names[winner]
                rows.append((first, second, wins, losses, pair.p_value, pair.holm_p_value, better))
            rows.sort(key=lambda row: (order.index(row[0]), order.index(row[1])))
        return Table("Pairs over the cases", _PAIR_COLUMNS, rows)

    def exclusions(self) -> Table:
        rows = []
        for place, why in self.left_out.items():
            reasons = [reason for _, reason in self.runs.cases[place].absent.values()]
            reasons += [cell.reason for cell in self.cells[place]]
            said = " ".join(dict.fromkeys(map(self.units.worded, filter(None, reasons))))
            rows.append((self.cases[place], why[0].upper() + why[1:], said))
        return Table("Cases left out", (Column("Case"), Column("Why"), Column("Reason")), rows)

    @property
    def medians(self) -> list[Amount | None]:
        """Each tested column's middle score over the tested cases; None if that is infeasible."""
        middles = [self._median(place) for place in self.tested_columns]
        return as_amounts([middles], self.score, self.units)[0]

    def _median(self, column: int) -> float | None:
        cells = [self.cells[case][column] for case in self.tested_cases]
        losses = [each.loss(self.score) for each in cells if self.score.better or not each.state]
        if not losses or math.isinf(middle := median(losses)):
            return None
        return -middle if self.score.better == "higher" else middle

    @property
    def panels(self) -> tuple[Panel, ...]:
        caption = "A darker cell ranks better." if self.score.better else "A darker cell is higher."
        panel = Panel(MAP, self.title, 300, caption=caption, draw=self.heat_map)
        return (panel,) if self.tested_columns else ()

    def figure(self, key: str) -> go.Figure:
        return {panel.key: panel for panel in self.panels}[key].draw()

    def heat_map(self) -> go.Figure:
        if not self.tested_columns:
            return theme.empty_figure(self.title, self.subtitle, "No case has this score")
        shades = self._shades()
        cells: list[list[MapCell]] = [[] for _ in self.cases]
        head = ("case", self.runs.noun, "score", "value", "state", "runs", "rank")
        values: list[tuple[Any, ...]] = [head]
        for n, case in enumerate(self.cases):
            for place, (cell, amount) in enumerate(
                zip(self.cells[n], self._amounts[n], strict=True)
            ):
                rank, shade = shades.get((n, place), (None, None))
                mark = _MARKS.get(cell.state, NO_VALUE) if cell.state else ""
                cells[n].append(MapCell(amount.number if amount else cell.state, mark, shade))
                found = (cell.value, cell.state, cell.runs, rank if self.test else None)
                values.append((case, self.columns[place], self.title, *found))
        ends = ("Worst", "Best") if self.score.better else ("Lowest", "Highest")
        among = "in its case" if len(self.tested_columns) > 1 else "of the cases"
        scale = (f"{ends[0]} {among}", f"{ends[1]} {among}")
        return case_map(self.title, self.subtitle, self.cases, self.columns, cells, scale, values)

    def _shades(self) -> dict[tuple[int, int], tuple[float, float]]:
        """(Case, column) -> its rank, and its shade from 0 to 1."""
        groups = [[(n, place) for place in self.tested_columns] for n in self.tested_cases]
        if len(self.tested_columns) == 1:
            groups = [[group[0] for group in groups]]  # its cases are set against each other
        shades = {}
        for group in groups:
            own = [(n, p) for n, p in group if self.score.better or not self.cells[n][p].state]
            ranks = midranks([self.cells[n][place].loss(self.score) for n, place in own]).tolist()
            for (n, place), rank in zip(own, ranks, strict=True):
                share = (rank - 1) / (len(own) - 1) if len(own) > 1 else 0.5
                shade = 1 - share if self.score.better else share
                shades[n, place] = (rank, 0.0 if self.cells[n][place].state else round(shade, 3))
        return shades

    @property
    def _names(self) -> list[str]:
        return [self.columns[place] for place in self.tested_columns]

    @cached_property
    def _amounts(self) -> list[list[Amount | None]]:
        values = [[cell.value for cell in row] for row in self.cells]
        return as_amounts(values, self.score, self.units)

    def _losses(self, case: int) -> list[float]:
        return [self.cells[case][place].loss(self.score) for place in self.tested_columns]

    def _why_left_out(self, case: int) -> str:
        row = self.cells[case]
        cells = [row[place] for place in self.tested_columns] or row
        states = [cell.state for cell in cells if not cell.is_settled]
        if not row:
            states = [state for state, _ in self.runs.cases[case].absent.values()]
        if states:
            return listed(list(dict.fromkeys(map(str.lower, states))))
        if all(cell.value is None for cell in cells):
            return "all failed" if all(c.state == FAILED for c in cells) else "nothing feasible"
        return ""

    def _span(self) -> str:
        """The lowest and highest score, as the end of a sentence."""
        found = [
            (amount.value, f"{amount} ({self.cases[case]})")
            for case in self.tested_cases
            for amount in self._amounts[case]
            if amount
        ]
        (low, lowest), (high, highest) = min(found), max(found)
        return f"; it runs from {lowest} to {highest}" if low < high else ""
