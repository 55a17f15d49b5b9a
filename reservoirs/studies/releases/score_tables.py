"""A release study's scores, as tiles and tables."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from reservoirs.amounts import Amount
from reservoirs.plots.tables import NO_VALUE, Column, Table, Tile

SCORED = {
    "release": "Closed-loop release",
    "storage": "Closed-loop storage",
    "one_step": "One-step release",
}
_PLACES = {
    "release": ("closed_loop", "release"),
    "storage": ("closed_loop", "storage"),
    "one_step": ("one_step", "release"),
}
_NSE = "NSE, the Nash–Sutcliffe efficiency, is 1 for a perfect match and 0 for the mean."
_CLOSED_LOOP = f"The rules run on their own simulated storage. {_NSE}"
_MEANINGS = {
    "release": _CLOSED_LOOP,
    "storage": _CLOSED_LOOP,
    "one_step": f"The rules are given each day's observed inputs. {_NSE}",
}
_FREE_RUN = "A closed loop that is never restarted, with rules learnt from the earlier days alone."
_PERSISTENCE = "The score of simply repeating yesterday's release."
_MEDIAN_YEAR = "The middle one of the tested years' own scores, which floods cannot dominate."
_FLIPPING = "Days whose release is over twice, or under half, that of both neighbours."
_COVERED = "The share of tested days whose observed value lies within the band."
_SCORES = {
    "nse": Column("NSE", "z.3f", meaning=_NSE),
    "kge": Column(
        "KGE",
        "z.3f",
        meaning="Kling–Gupta efficiency joins correlation, spread and bias; 1 is perfect.",
    ),
    "nrmse": Column(
        "NRMSE", "z.3f", meaning="Root mean square error, scaled to have no unit; 0 is perfect."
    ),
    "correlation": Column(
        "Correlation",
        "z.3f",
        meaning="How closely two series rise and fall together; 1 is perfect.",
    ),
    "bias": Column("Bias", "+z.1%", meaning="How far the simulated total is above the observed."),
}
_COUNTS = {
    "days_below_least": Column(
        "Days below the least release",
        ",d",
        meaning="The days on which the least release could not be kept.",
    ),
    "days_flipping": Column("Days flipping", ",d", meaning=_FLIPPING),
    "observed_days_flipping": Column("Days flipping, observed", ",d", meaning=_FLIPPING),
}
_TRAINING = Column(
    "One step, training",
    "z.3f",
    meaning="One-step NSE on the days that the rules learnt from, as a mean over the fits. Far "
    "above the tested score, it shows overfitting.",
)
_SIZES = (
    Column("Leaves", ",.0f", meaning="The number of rules in the tree."),
    Column("Depth", ".0f", meaning="The most conditions that lead to one rule."),
)


@dataclass(frozen=True)
class Scored:
    """A method or baseline. `skill` is a `Skill`, or the part that an older study saved."""

    label: str
    skill: Mapping[str, Any]
    free_run: Mapping[str, Any] | None = None  # beside a test of each year
    leaves: int | None = None
    depth: int | None = None
    training: Mapping[str, Any] | None = None  # its `ReleaseScores` on the days that it learnt


def pooled(skill: Mapping[str, Any] | None, scored: str, name: str = "nse") -> float | None:
    """One score over all the tested days. `scored` is a key of SCORED."""
    loop, series = _PLACES[scored]
    return ((skill or {}).get(loop) or {}).get(f"{series}_{name}")


def known(value: float | None) -> bool:
    return value is not None and bool(np.isfinite(value))


def score_tiles(
    own: Scored | None, persistence: float | None, how: str | None, free_run_from: str | None
) -> list[Tile]:
    """The headline. `how` says how the closed loop ran, and is None without one."""

    def tile(scored: str, remark: str = "") -> Tile:
        label, meaning = f"{SCORED[scored]} NSE", _MEANINGS[scored]
        if how is None and scored != "one_step":
            return Tile(label, None, "The record allows no closed loop", meaning)
        if own is None:
            return Tile(label, None, "No year is finished yet", meaning)
        detail = f"Median year {_format(_median(own.skill, scored))}. By {own.label}{remark}"
        return Tile(label, _score(pooled(own.skill, scored)), detail, meaning)

    closed = [tile("release", f", {how}"), tile("storage", f", {how}")]
    baseline = Tile(
        "Persistence NSE", _score(persistence), "Yesterday's release, one step", _PERSISTENCE
    )
    if how is None:
        return [tile("one_step"), baseline, *closed]  # the result comes first
    if free_run_from is None:
        return [*closed, tile("one_step"), baseline]
    free = own.free_run if own else None
    detail = f"No restart from {free_run_from}. Storage NSE {_format(pooled(free, 'storage'))}"
    one_step = tile("one_step", f"; yesterday's release scores {_format(persistence)}")
    return [
        *closed,
        Tile("Free-run release NSE", _score(pooled(free, "release")), detail, _FREE_RUN),
        one_step,
    ]


def score_tables(
    rows: Sequence[Scored], how: str | None, free_run_from: str | None, has_least: bool
) -> list[Table]:
    counted = [key for key in _COUNTS if has_least or key != "days_below_least"]
    # Earlier releases saved no training scores.
    training = [_TRAINING] if any(row.training for row in rows) else []
    overview = [
        (
            row.label,
            *_nse(row.skill, SCORED),
            *((row.training or {}).get("release_nse") for _ in training),
            row.leaves,
            row.depth,
        )
        for row in rows
    ]
    title = f"NSE on left-out days, {how}" if how else "NSE on left-out days"
    tables = [Table(title, (Column("Method"), *_nse_columns(SCORED), *training, *_SIZES), overview)]
    looped = ("release", "storage")
    if free_run_from:
        free = [(row.label, *_nse(row.free_run, looped)) for row in rows]
        columns = (Column("Method"), *_nse_columns(looped))
        tables.append(Table(f"NSE in the free run, from {free_run_from}", columns, free))
    detail, held, counts = [], [], []
    for row in rows:
        for suffix, skill in (("", row.skill), (", free run", row.free_run or {})):
            for scored in looped if suffix else SCORED:
                values = [pooled(skill, scored, name) for name in _SCORES]
                if known(values[0]):
                    detail.append((row.label, SCORED[scored] + suffix, *values))
            if row.training and not suffix:
                values = [row.training[f"release_{name}"] for name in _SCORES]
                detail.append((row.label, f"{SCORED['one_step']}, training", *values))
            if "days_flipping" in (closed := skill.get("closed_loop") or {}) and row.leaves:
                counts.append((row.label + suffix, *(closed[key] for key in counted)))
            if coverage := skill.get("band_coverage"):
                held.append((row.label + suffix, coverage["release"], coverage["storage"]))
    if counts:
        columns = (Column("Method"), *(_COUNTS[key] for key in counted))
        tables.append(Table("Days of note in closed loop", columns, counts))
    if held:
        columns = (
            Column("Method"),
            *(Column(name, ".0%", meaning=_COVERED) for name in ("Release", "Storage")),
        )
        tables.append(Table("Share of tested days within the 80% band", columns, held))
    columns = (Column("Method"), Column("Series"), *_SCORES.values())
    return [*tables, Table("All scores", columns, detail)]


def _median(skill: Mapping[str, Any] | None, scored: str) -> float | None:
    return (skill or {}).get("median_year", {}).get(f"{scored}_nse")


def _nse(skill: Mapping[str, Any] | None, series: Iterable[str]) -> list[float | None]:
    return [nse for scored in series for nse in (pooled(skill, scored), _median(skill, scored))]


def _nse_columns(series: Iterable[str]) -> list[Column]:
    medians = {"release": "Release", "storage": "Storage", "one_step": "One step"}
    return [
        column
        for scored in series
        for column in (
            Column(SCORED[scored], "z.3f", meaning=_MEANINGS[scored]),
            Column(f"{medians[scored]}, median year", "z.3f", meaning=_MEDIAN_YEAR),
        )
    ]


def _score(value: float | None) -> Amount | None:
    return Amount(value, format="z.2f") if value is not None and known(value) else None


def _format(value: float | None) -> str:
    return str(_score(value) or NO_VALUE)
