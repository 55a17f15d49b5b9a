"""A tuned plan beside the written one and no plan, with the unseen years first."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from reservoirs.amounts import Amount, Text
from reservoirs.models.system.scores import SystemScores
from reservoirs.models.system.system import System
from reservoirs.plots.tables import Column, Table, Tile
from reservoirs.studies.system.results import columns as c
from reservoirs.studies.system.results.columns import table_of
from reservoirs.studies.system.results.headlines import shortage_tile
from reservoirs.studies.system.results.scene import NO_PLAN, TUNED, WRITTEN, Scene
from reservoirs.studies.system.results.score_tables import outcome_cells
from reservoirs.text import listed

TEST, DRIER_TEST = "test", "drier_test"
_CHANGE = Column(
    "Change", None, c.A_YEAR, "The tuned plan's shortage less that of the plan as written."
)
_NOTICEABLE = 1e-3  # of a claim's shortage


def period_name(key: str, system: System) -> str:
    """As "Unseen, 15% drier"."""
    drier_percent = round(100 * (1 - system.inflow_scale), 6)
    name = "Unseen" if key.endswith(TEST) else "Training"
    return f"{name}, {drier_percent:g}% drier" if drier_percent else name


@dataclass(frozen=True)
class Plans:
    """`scenes` has, for each period, the tuned plan if there is one yet, and the two others."""

    scenes: Mapping[str, Mapping[str, Scene]]

    def scores(self, period: str) -> dict[str, SystemScores]:
        return {name: each.scores for name, each in self.scenes[period].items() if each.scores}

    def name(self, period: str) -> str:
        return period_name(period, self.scenes[period][WRITTEN].system)

    def tiles(self, waiting: str) -> list[Tile]:
        found = [
            self._index_tile(TEST, "Unseen shortage index", waiting),
            self._index_tile(DRIER_TEST, f"Index: {self.name(DRIER_TEST).lower()}", waiting),
        ]
        if tuned := self.scores(TEST).get(TUNED):
            found.append(shortage_tile("Unseen shortage", tuned))
        return [*found, self._index_tile("training", "Index: training", waiting)]

    def finding(self) -> list[str]:
        """Empty until all three plans have scores."""
        if {TUNED, WRITTEN, NO_PLAN} - set(self.scores(TEST)):
            return []
        dates = self.scenes[TEST][WRITTEN].system.dates
        drier = self.name(DRIER_TEST).partition(", ")[2]
        return [
            self._judged(TEST, f"In the unseen years, {dates[0]:%B %Y} to {dates[-1]:%B %Y},"),
            self._judged(DRIER_TEST, f"With those years {drier},"),
            self._who_gains(),
        ]

    def table(self, periods: int | None = None) -> Table:
        """Each plan in the first so many periods."""
        rows = [
            (self.name(period), name, scores, len(self.scenes[period][name].system.dates))
            for period in list(self.scenes)[:periods]
            for name, scores in self.scores(period).items()
        ]
        if not rows:
            return table_of("The plans compared", [])
        every = [row[2] for row in rows]
        return table_of(
            "The plans compared",
            [
                (Column("Years"), [row[0] for row in rows]),
                (Column("Plan"), [row[1] for row in rows]),
                (c.INDEX, [each["shortage_index"] for each in every]),
                *outcome_cells(every, [row[3] for row in rows]),
                (c.ENERGY, [each["energy_gwh_a_year"] for each in every]),
            ],
        )

    def changes_table(self, most: int = 0) -> Table:
        """Each claim in both tests. `most` keeps only those whose shortage changes most."""
        title, changes = "Each claim's change", self._changes_af_a_year(TEST)
        names = list(changes)
        if 0 < most < len(names):
            kept = sorted(names, key=lambda name: -abs(changes[name]))[:most]
            title += f": the {most} largest of {len(names):,}"
            names = [name for name in names if name in kept]
        rows = []
        for period in (TEST, DRIER_TEST) if names else ():
            plans, changes = self.scores(period), self._changes_af_a_year(period)
            for name in names:
                own = [plans[plan]["claims"][name] for plan in (TUNED, WRITTEN, NO_PLAN)]
                shortages = (each["shortage_af_a_year"] for each in own)
                failed = (each["days_failed"] for each in own)
                rows.append((self.name(period), name, changes[name], *shortages, *failed))
        columns = [
            replace(column, name=f"{column.name}, {plan}")
            for column in (c.SHORTAGE, c.DAYS_FAILED)
            for plan in ("tuned", "as written", "no plan")
        ]
        return Table(title, (Column("Years"), c.CLAIM, _CHANGE, *columns), rows)

    def _changes_af_a_year(self, period: str) -> dict[str, float]:
        plans = self.scores(period)
        if TUNED not in plans or WRITTEN not in plans:
            return {}
        written = plans[WRITTEN]["claims"]
        return {
            name: each["shortage_af_a_year"] - written[name]["shortage_af_a_year"]
            for name, each in plans[TUNED]["claims"].items()
        }

    def _indices(self, period: str) -> dict[str, Amount]:
        scores = self.scores(period).items()
        return {
            name: Amount(s["shortage_index"], "", c.INDEX.number_format or "") for name, s in scores
        }

    def _index_tile(self, period: str, label: str, waiting: str) -> Tile:
        indices = self._indices(period)
        others = [Text(f"{name}: ", index) for name, index in indices.items() if name != TUNED]
        detail = Text.joined(". ", others) or waiting
        return Tile(label, indices.get(TUNED), detail, c.INDEX.meaning)

    def _judged(self, period: str, where: str) -> str:
        tuned, written, none = (self._indices(period)[name] for name in (TUNED, WRITTEN, NO_PLAN))
        verdict = "does better than" if tuned.value < written.value else "does worse than"
        if tuned.number == written.number:
            verdict = "does as well as"
        lead = f"{where} the tuned plan {verdict} the plan as written: its shortage index is "
        said = Text(lead, tuned, ", against ", written)
        if none.value:
            return Text(said, ", and ", none, " with no plan.")
        return said + ". They need no plan at all, so they show only what its caution costs."

    def _who_gains(self) -> str:
        changes, written = self._changes_af_a_year(TEST), self.scores(TEST)[WRITTEN]["claims"]
        told = [
            Text(f"{name} gets ", Amount(abs(af), c.A_YEAR), " more" if af < 0 else " less")
            for name, af in sorted(changes.items(), key=lambda pair: -abs(pair[1]))
            if abs(af) > _NOTICEABLE * written[name]["shortage_af_a_year"]
        ]
        if not told:
            return "In the unseen years, every claim gets what it gets under the plan as written."
        if len(told) > 3:
            told[3:] = [Text(f"{len(told) - 3:,} more change by less")]
        return Text("In the unseen years, ", listed(told), ", against the plan as written.")
