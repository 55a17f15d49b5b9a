"""A reservoir as operating rules need it: its description, completed from the training years."""

from dataclasses import replace
from typing import Annotated, Self

import pandas as pd
from pydantic import BaseModel, ConfigDict, Field, model_validator

from reservoirs.amounts import Amount, Text
from reservoirs.errors import InputError
from reservoirs.models.reservoir.checks import flood_curve_fault
from reservoirs.models.reservoir.description import Origin, ReservoirDescription
from reservoirs.models.reservoir.proposal import propose_pools
from reservoirs.models.reservoir.turbine_checks import with_turbines
from reservoirs.models.water.calendar import daily_medians, half_monthly_medians
from reservoirs.models.water.losses import monthly_losses
from reservoirs.models.water.rating import fit_rating
from reservoirs.records import Record
from reservoirs.records.filling import GapPolicy
from reservoirs.records.findings import Findings
from reservoirs.records.prepare import prepare_record
from reservoirs.records.roles import BALANCE_ROLES

_Months = Annotated[tuple[float, ...], Field(min_length=12, max_length=12)]
_Resolved = dict[str, tuple[object, Origin]]
_RECORDED = Origin(status="recorded", source="On days that it lacks, its median for the date")


class Reservoir(BaseModel):
    """A description with nothing left open, and the monthly means that travel with a rule."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    plant: ReservoirDescription
    monthly_inflow_cfs: _Months
    monthly_loss_cfs: _Months = (0.0,) * 12

    @property
    def full_pool_af(self) -> float:
        assert self.plant.full_pool_af is not None
        return self.plant.full_pool_af

    @property
    def dead_pool_af(self) -> float:
        return self.plant.dead_pool_af

    @property
    def has_turbines(self) -> bool:
        return self.plant.is_whole and bool(self.plant.rating)

    @model_validator(mode="after")
    def _check_complete(self) -> Self:
        if self.plant.full_pool_af is None or not self.plant.demand_by_season:
            raise ValueError("the reservoir needs a full pool and a demand")
        return self


def describe_reservoir(
    training: Record, draft: ReservoirDescription, needs_rating: bool = False
) -> tuple[Reservoir, Findings]:
    """Return the reservoir, and what was proposed for it. It reads `training` alone.

    Each parameter gets one value and one origin. Where the record's own demand or flood curve is
    in force, the reservoir's curve becomes that series' median for each date.
    """
    prepared = prepare_record(training, GapPolicy.PAST_ONLY)
    frame = prepared.observed
    screened = replace(training, frame=frame[training.frame.columns])
    resolved = _proposed_pools(frame, training, draft) | _curves(frame, training, draft)
    values = draft.model_dump() | {name: value for name, (value, _) in resolved.items()}
    origins = draft.origins | {name: origin for name, (_, origin) in resolved.items()}
    plant = ReservoirDescription.model_validate(values | {"origins": origins})
    if whole := with_turbines(screened, plant):
        plant = ReservoirDescription.model_validate(whole.model_dump())
    needs_rating = needs_rating or not isinstance(plant.losses, str)
    if needs_rating and not plant.rating and training.has("elevation"):
        rating, source = fit_rating(screened.frame)
        origins = plant.origins | {"rating": Origin(status="fitted", source=source)}
        plant = plant.model_copy(update={"rating": rating, "origins": origins})
    _check_tables(plant)
    found = Findings(
        notes=tuple(
            f"Proposed from the record, and to be confirmed: the {plant.title(name)}, as "
            f"{origin.source.lower()}."
            for name, (_, origin) in resolved.items()
            if origin is not _RECORDED
        )
    )
    inflow_cfs = frame.inflow_cfs.groupby(frame.index.month).mean().reindex(range(1, 13))
    if inflow_cfs.isna().any():
        raise InputError(
            f"{_years(training)} lack inflow for some months of the year. Choose other years."
        )
    loss_cfs: tuple[float, ...] = (0.0,) * 12
    if plant.losses == "record":
        loss_cfs, note, is_known = monthly_losses(prepared)
        is_expected = is_known or training.monthly or not all(map(training.has, BALANCE_ROLES))
        found += Findings(notes=(note,)) if is_expected else Findings(warnings=(note,))
    reservoir = Reservoir(
        plant=plant, monthly_inflow_cfs=tuple(inflow_cfs), monthly_loss_cfs=loss_cfs
    )
    return reservoir, found


def _years(training: Record) -> str:
    return f"The years from {training.first} to {training.last}"


def _proposed(value: object, source: str) -> tuple[object, Origin]:
    return value, Origin(status="proposed", source=source)


def _proposed_pools(
    frame: pd.DataFrame, training: Record, draft: ReservoirDescription
) -> _Resolved:
    if draft.full_pool_af is not None:
        return {}
    storage_af = frame.storage_af.dropna()
    if not storage_af.max() > 0:
        raise InputError(
            f"{_years(training)} have no storage, so the lake's size is unknown. "
            "Give its full pool."
        )
    curve_af = [af for _, af in draft.fallback_rule_curve] or frame.top_of_conservation_af.dropna()
    dead_af, full_af = propose_pools(storage_af, curve_af, most_dead_share=0.1)
    if full_af <= draft.dead_pool_af:
        raise InputError(
            Text(
                "The dead pool, ",
                Amount(draft.dead_pool_af, "af"),
                ", is not below the most that the lake holds in these years. Lower it, "
                "or give the full pool.",
            )
        )
    resolved = {"full_pool_af": _proposed(full_af, "The highest storage or flood curve")}
    if not draft.dead_pool_af and not draft.is_typed("dead_pool_af"):
        resolved["dead_pool_af"] = _proposed(dead_af, "A tenth of the full pool, or less")
    return resolved


def _curves(frame: pd.DataFrame, training: Record, draft: ReservoirDescription) -> _Resolved:
    resolved: _Resolved = {}
    top_af = frame.top_of_conservation_af.clip(upper=draft.full_pool_af)
    for name, table in (
        ("demand_by_season", daily_medians(frame.demand_cfs, is_stepped=True)),
        ("fallback_rule_curve", daily_medians(top_af, is_stepped=False)),
    ):
        if table and draft.follows_record(training, name):
            resolved[name] = table, _RECORDED
    if not draft.demand_by_season and "demand_by_season" not in resolved:
        if not (table := half_monthly_medians(frame.release_cfs)):
            raise InputError(
                f"{_years(training)} have neither demand nor outflow all through the year. "
                "Give the demand by season."
            )
        resolved["demand_by_season"] = _proposed(table, "The seasonal median release")
    return resolved


def _check_tables(plant: ReservoirDescription) -> None:
    if fault := flood_curve_fault(plant):
        raise InputError(fault)
    if not isinstance(plant.losses, str) and len(plant.rating) < 2:
        raise InputError(
            "Losses given as depths need the lake's area, which comes from its rating. "
            'Give the rating, or set the losses to "record" or "none".'
        )
