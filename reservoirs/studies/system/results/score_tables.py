"""Tables of stored scores: the alternatives, and how each claim, stage and lake fared."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from reservoirs.models.system.scores import SystemScores
from reservoirs.models.system.system import System
from reservoirs.plots.tables import Column, Table
from reservoirs.studies.system.results import columns as c
from reservoirs.studies.system.results.columns import Cells, table_of
from reservoirs.studies.system.results.scene import (
    all_failure_af_a_year,
    failure_af_a_year,
    short_claims,
    staged_share,
)
from reservoirs.studies.system.study import AlternativeScores

_CLAIM_COLUMNS = 4
_MOST_PRINTED_ROWS = 60
_YIELD_SHARE = Column(
    "Yield over demand",
    ",.0f",
    "%",
    "The yield as a share of that row's own demands. At 100% or more, all are met without a plan.",
)
_RELIABILITIES = {
    "volume_reliability": Column("Volume met", ".1f", "%", "The share of its ask that it gets."),
    "daily_reliability": Column("Days met", ".1f", "%", "The share of days without a shortage."),
    "yearly_reliability": Column(
        "Years met", ".1f", "%", "The share of water years without a shortage."
    ),
}
_LONGEST = Column("Longest shortage", ",d", "days", "The most days in a row on which it is short.")
_LAKE_COLUMNS = {
    "lowest_storage_af": Column("Lowest storage", None, "af", "The least at the end of any day."),
    "mean_storage_af": Column("Mean storage", None, "af", "The mean over all days."),
    "final_storage_af": Column("Final storage", None, "af", "The storage after the last day."),
    "days_empty": Column("Days empty", ",d", meaning="The days that end at the dead pool."),
    "peak_outflow_cfs": Column("Peak outflow", None, "cfs", "The most that a day sends downriver."),
}
_PLANT_COLUMNS = {
    "energy_gwh_a_year": c.ENERGY,
    "firm_energy_gwh": c.FIRM_ENERGY,
    "energy_gwh_in_95_percent": Column(
        "In 95% of years", None, "GWh", "The energy that 95% of the whole water years reach."
    ),
    "revenue_usd_a_year": c.REVENUE,
}


def alternatives_table(title: str, every: Sequence[AlternativeScores], days: int) -> Table:
    """The base and each alternative, a row each."""
    multiples = [each["yield_multiple"] for each in every]
    return table_of(
        title,
        [
            (Column("Alternative"), [each["name"] for each in every]),
            *outcome_cells(every, [days] * len(every)),
            (c.YIELD, [each["yield_cfs"] for each in every]),
            (_YIELD_SHARE, [None if each is None else 100 * each for each in multiples]),
            (c.ENERGY, [each["energy_gwh_a_year"] for each in every]),
            (c.FIRM_ENERGY, [each["firm_energy_gwh"] for each in every]),
            (c.REVENUE, [_revenue_usd_a_year(each) for each in every]),
            (c.INDEX, [each["shortage_index"] for each in every]),
        ],
    )


def outcome_cells(every: Sequence[SystemScores], days: Sequence[int]) -> list[Cells]:
    """The shortage of each claim, or of the few that lose most, and what the stages do."""
    yearly = [{n: s["shortage_af_a_year"] for n, s in each["claims"].items()} for each in every]
    names = list(yearly[0])
    groups = {f"{name} short": [name] for name in names}
    if len(names) > _CLAIM_COLUMNS:
        ranked = sorted(names, key=lambda name: -sum(row.get(name, 0.0) for row in yearly))
        most, rest = ranked[: _CLAIM_COLUMNS - 1], ranked[_CLAIM_COLUMNS - 1 :]
        groups = {f"{name} short": [name] for name in names if name in most}
        groups[f"{len(rest):,} others short"] = rest
    cells: list[Cells] = [
        (replace(c.SHORTAGE, name=name), [sum(row.get(n, 0.0) for n in group) for row in yearly])
        for name, group in groups.items()
    ]
    if any(each["stage_days"] for each in every):
        failures = replace(c.FAILURE, name="Of these, failures")
        cells += [(failures, list(map(all_failure_af_a_year, every)))] if names else []
        shares = [100 * staged_share(each, n) for each, n in zip(every, days, strict=True)]
        cells.append((c.STAGED, shares))
    return cells


def claims_table(title: str, system: System, scores: SystemScores, most: int = 0) -> Table:
    """Who goes short, when and by how much. `most` keeps only those that lose most."""
    claims = list(system.description.claims)
    if 0 < most < len(claims):
        kept = list(dict.fromkeys([*short_claims(scores), *scores["claims"]]))[:most]
        title += f": the {most} of {len(claims):,} that lose most"
        claims = [claim for claim in claims if claim.name in kept]
    own = [scores["claims"][claim.name] for claim in claims]
    failures = list(map(failure_af_a_year, own))
    cuts = [max(s["shortage_af_a_year"] - af, 0.0) for s, af in zip(own, failures, strict=True)]
    staged = bool(scores["stage_days"])
    worst = [100 * each["worst_year_delivery"] if each["worst_year"] else None for each in own]
    return table_of(
        title,
        [
            (c.CLAIM, [claim.name for claim in claims]),
            (c.PRIORITY, [claim.priority for claim in claims]),
            (c.CUT, cuts) if staged else None,
            (c.FAILURE if staged else c.SHORTAGE, failures),
            (c.DAYS_SHORT, [each["days_short"] for each in own]),
            (c.DAYS_FAILED, [each["days_failed"] for each in own]) if staged else None,
            (_LONGEST, [each["longest_shortage_days"] for each in own]),
            (c.WORST_YEAR, [each["worst_year"] for each in own]),
            (c.WORST_DELIVERY, worst),
            *((column, _percent(own, key)) for key, column in _RELIABILITIES.items()),
        ],
    )


def claims_by_alternative_table(every: Sequence[AlternativeScores]) -> Table:
    found = [
        (name, each["name"], each["claims"][name])
        for name in every[0]["claims"]
        for each in every
        if name in each["claims"]
    ]
    own = [scores for _, _, scores in found]
    worst = [100 * each["worst_year_delivery"] if each["worst_year"] else None for each in own]
    staged = any(each["stage_days"] for each in every)
    return table_of(
        "Each claim under each alternative",
        [
            (c.CLAIM, [row[0] for row in found]),
            (Column("Alternative"), [row[1] for row in found]),
            (c.SHORTAGE, [each["shortage_af_a_year"] for each in own]),
            (c.FAILURE, list(map(failure_af_a_year, own))) if staged else None,
            (c.DAYS_SHORT, [each["days_short"] for each in own]),
            (c.DAYS_FAILED, [each["days_failed"] for each in own]) if staged else None,
            (c.WORST_YEAR, [each["worst_year"] for each in own]),
            (c.WORST_DELIVERY, worst),
        ],
        in_report=len(found) <= _MOST_PRINTED_ROWS,
    )


def stages_table(title: str, scores: SystemScores, days: int) -> Table:
    staged = scores["stage_days"]
    counts = [days - sum(staged.values()), *staged.values()] if staged else []
    share = Column("Share of days", ".1f", "%", "Each day counts for its deepest stage alone.")
    names = ["No stage", *staged] if staged else []
    percents = [100 * n / days for n in counts]
    return table_of(title, [(Column("Stage"), names), (c.DAYS, counts), (share, percents)])


def lakes_table(title: str, scores: SystemScores) -> Table:
    return _by_lake(title, scores["reservoirs"], _LAKE_COLUMNS)


def plants_table(title: str, scores: SystemScores) -> Table:
    """Each plant's energy. The firm energy of all is that of their worst year together."""
    lakes = scores["reservoirs"].items()
    plants: dict[str, Any] = {n: each for n, each in lakes if each["energy_gwh_a_year"] is not None}
    if len(plants) > 1:
        revenue = {"revenue_usd_a_year": _revenue_usd_a_year(scores)}
        plants["All plants together"] = {**scores} | revenue
    return _by_lake(title, plants, _PLANT_COLUMNS)


def _by_lake(title: str, lakes: dict[str, Any], columns: dict[str, Column]) -> Table:
    cells = ((column, [s.get(key) for s in lakes.values()]) for key, column in columns.items())
    return table_of(title, [(Column("Reservoir"), list(lakes)), *cells])


def _percent(every: Sequence[Any], key: str) -> list[float | None]:
    return [None if each[key] is None else 100 * each[key] for each in every]


def _revenue_usd_a_year(scores: SystemScores) -> float | None:
    every = (lake["revenue_usd_a_year"] for lake in scores["reservoirs"].values())
    known = [usd for usd in every if usd is not None]
    return sum(known) if known else None
