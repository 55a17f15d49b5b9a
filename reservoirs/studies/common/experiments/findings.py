"""A published finding, the criterion that tests it, and what a run makes of it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum

from reservoirs.plots.tables import Column, Table
from reservoirs.text import listed


class Verdict(StrEnum):
    BORNE_OUT = "Borne out"
    NOT_BORNE_OUT = "Not borne out"
    NOT_TESTABLE = "Not testable"

    @classmethod
    def of(cls, holds: bool | None) -> "Verdict":
        if holds is None:
            return cls.NOT_TESTABLE
        return cls.BORNE_OUT if holds else cls.NOT_BORNE_OUT


@dataclass(frozen=True)
class Finding:
    """`holds` is None if this run cannot decide it. `evidence` gives the numbers that do."""

    claim: str
    criterion: str
    holds: bool | None
    evidence: str
    figure: str  # the number of the figure that shows it

    @property
    def verdict(self) -> Verdict:
        return Verdict.of(self.holds)


def findings_table(findings: Iterable[Finding]) -> Table:
    columns = (
        Column("The dissertation found"),
        Column("Here", meaning="Whether this run meets the criterion."),
        Column("Criterion", meaning="The test of the finding, which is the same for every run."),
        Column("This run", meaning="The numbers that decide it."),
        Column("Figure"),
    )
    rows = [(f.claim, f.verdict.value, f.criterion, f.evidence, f.figure) for f in findings]
    return Table("Findings", columns, rows)


def tally(findings: Sequence[Finding]) -> str:
    """One sentence on how the findings fared."""
    if not findings:
        return "Too few runs have finished to test the dissertation's findings."
    verdicts = [finding.verdict for finding in findings]
    counts = [f"{n} {each.lower()}" for each in Verdict if (n := verdicts.count(each))]
    return (
        f"This run leaves the dissertation's {len(findings)} findings as follows: {listed(counts)}."
    )


def most(outcomes: Iterable[bool]) -> bool:
    """Whether more than half are true."""
    outcomes = list(outcomes)
    return 2 * sum(map(bool, outcomes)) > len(outcomes)
