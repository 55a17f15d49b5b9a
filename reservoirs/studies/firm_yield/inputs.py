"""What a yield study takes from its record, and what sequent peak finds in it at once."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from algorithms.problem import Floats
from reservoirs.amounts import Amount, Text
from reservoirs.errors import InputError
from reservoirs.models.firm_yield import inputs as series
from reservoirs.models.firm_yield import reliability, sequent_peak
from reservoirs.models.firm_yield.sequent_peak import Drought, Supply
from reservoirs.models.reservoir.checks import check_reservoir
from reservoirs.models.reservoir.days import prepare_days, starting_storage
from reservoirs.models.reservoir.description import (
    PARAMETERS,
    ReservoirDescription,
)
from reservoirs.models.reservoir.resolved import Reservoir, describe_reservoir
from reservoirs.models.water.calendar import MEAN_YEAR_DAYS
from reservoirs.records import Record
from reservoirs.records.findings import Findings
from reservoirs.studies.common.running.prepared import StudyInputs, require_no_gaps
from reservoirs.studies.common.settings.base import SettingsError
from reservoirs.studies.common.settings.periods import Period, check_period, ends_left_out
from reservoirs.studies.common.settings.unused import spillway_warnings, unused_warnings
from reservoirs.studies.firm_yield.operated import OperatedLake
from reservoirs.studies.firm_yield.settings import YieldSettings
from reservoirs.text import counted

_FEW_YEARS = 20
_ANY_DEMAND = {"demand_by_season": (("01-01", 1.0),), "demand_from": "plant"}


@dataclass(frozen=True)
class ClassicYield:
    """`drought` is at the firm yield, else at the wanted one, else at half the mean inflow."""

    firm_cfs: float | None
    needed_af: float | None  # for the wanted yield
    drought: Drought | None


@dataclass(frozen=True, eq=False)
class YieldInputs(StudyInputs):
    """Each basis is a sentence on where that part comes from."""

    dates: pd.DatetimeIndex
    net_inflow_cfs: Floats
    shape: Floats
    pools: tuple[float, float] | None  # dead and full
    pool_basis: str
    shape_basis: str
    loss_basis: str
    classic: ClassicYield
    lake: OperatedLake | None = None  # where its size is known

    def __post_init__(self) -> None:
        require_no_gaps(self.net_inflow_cfs, self.shape)
        if days := self.lake and self.lake.days:
            require_no_gaps(days.inflow_cfs, days.demand_cfs, days.flood_curve_af)

    @property
    def supply(self) -> Supply:
        return Supply(self.net_inflow_cfs, self.shape)


def suggested_period(record: Record) -> Period:
    """The most whole years that end with the inflow."""
    days = (record.frame.inflow_cfs.dropna() if record.has("inflow") else record.frame).index
    end = days[-1] + pd.Timedelta(days=1)
    starts = (end - pd.DateOffset(years=n) for n in range(end.year - days[0].year, 0, -1))
    return next((day for day in starts if day >= days[0]), days[0]).date(), days[-1].date()


def prepare_inputs(
    settings: YieldSettings, record: Record | None
) -> tuple[YieldSettings, Record, YieldInputs]:
    if record is None or not record.has("inflow"):
        raise InputError("A yield study needs a record with inflow. Give a file, or `demo`.")
    first, last = settings.first, settings.last
    check_period(record, first, last)
    _check_length((last - first).days + 1)
    found = Findings(warnings=tuple(check_reservoir(record, settings.plant)))
    outside = ends_left_out(record, (first, last), suggested_period(record), ["inflow"])
    record = record.between(record.first, last)
    period = record.between(first, last)
    plant, of_plant = _with_known_losses(period, settings)
    reservoir, pool_basis, proposals = _reservoir(period, plant)
    prepared = prepare_days(record, reservoir, first, last)
    days, found = prepared.days, found + of_plant + proposals + prepared.findings
    _check_length(len(days))
    shape, shape_basis = np.ones(len(days)), "The yield is the same every day."
    if settings.pattern == "seasonal":
        shape, shape_basis = series.demand_shape(record, prepared.observed, settings.plant)
    net_cfs, loss_basis = days.inflow_cfs, "The firm yield counts no evaporation or other losses."
    if settings.count_losses:
        loss_cfs, loss_basis = series.daily_losses_cfs(reservoir, days.dates)
        net_cfs = net_cfs - loss_cfs
    if net_cfs.mean() <= 0:
        raise InputError("The mean inflow, less any losses, is not above zero. Check the record.")
    pools = lake = None
    if pool_basis:
        pools = reservoir.dead_pool_af, reservoir.full_pool_af
        if (settings.start_storage_af or 0) > pools[1]:
            above = Text("That is above the full pool, ", Amount(pools[1], "af"))
            raise SettingsError({"start_storage_af": above + ". Lower it, or raise the full pool."})
        start_af, of_start = starting_storage(prepared, reservoir, settings.start_storage_af)
        lake, found = (
            OperatedLake(reservoir, replace(days, demand_cfs=shape), start_af),
            found + of_start,
        )
    classic = classic_yield(Supply(net_cfs, shape), pools, settings.yield_cfs)
    bases = pool_basis or "Give the full pool to get a firm yield.", shape_basis, loss_basis
    inputs = YieldInputs(days.dates, net_cfs, shape, pools, *bases, classic, lake)
    warnings = (
        *_yield_warnings(inputs, settings),
        *found.warnings,
        *outside.warnings,
        *_unused_settings(settings, has_lake=lake is not None),
        *_period_warnings(days.dates),
    )
    notes = _notes(inputs, record) + (found.notes if lake else prepared.findings.notes)
    return settings, record, replace(inputs, notes=notes + outside.notes, warnings=warnings)


def _with_known_losses(
    period: Record, settings: YieldSettings
) -> tuple[ReservoirDescription, Findings]:
    """The plant without losses in inches, if they lack an area and the firm yield needs none."""
    plant = settings.plant
    has_area = plant.rating or period.has("elevation") or plant.has_turbines
    if isinstance(plant.losses, str) or has_area or settings.count_losses:
        return plant, Findings()
    warning = (
        "The losses given need the lake's area, so the yield as operated counts none, and is too "
        "high. Give the lake's rating."
    )
    return plant.model_copy(update={"losses": "none"}), Findings(warnings=(warning,))


def _reservoir(period: Record, plant: ReservoirDescription) -> tuple[Reservoir, str, Findings]:
    """The reservoir without a demand, and the basis of its pools.

    If its size is unknown there is no basis, and a stand-in serves to prepare the days.
    """
    if plant.full_pool_af is None and not period.frame.get("storage_af", pd.Series([0])).max() > 0:
        unknown = ReservoirDescription(
            name=plant.name, full_pool_af=1.0, losses="none", flood_curve_from="plant",
            year_starts=plant.year_starts,
        )  # fmt: skip
        return describe_reservoir(period, unknown.model_copy(update=_ANY_DEMAND))[0], "", Findings()
    reservoir, proposals = describe_reservoir(period, plant.model_copy(update=_ANY_DEMAND))
    dead, full = (reservoir.plant.origin(pool).status for pool in ("dead_pool_af", "full_pool_af"))
    basis = f"The full pool is {full}, and the dead pool {dead}."
    if not reservoir.dead_pool_af:
        basis = f"The full pool is {full}, and there is no dead pool."
    elif dead == full:
        basis = f"Both pools are {full}."
    return reservoir, basis, proposals


def classic_yield(
    supply: Supply, pools: tuple[float, float] | None, wanted_cfs: float | None
) -> ClassicYield:
    active_af = pools[1] - pools[0] if pools else None
    firm_cfs = sequent_peak.firm_yield_cfs(supply, active_af) if active_af else None
    needed_af = sequent_peak.storage_needed_af(supply, wanted_cfs) if wanted_cfs else None
    yield_cfs = wanted_cfs if firm_cfs is None and needed_af is not None else firm_cfs
    if yield_cfs is None:
        yield_cfs = supply.mean_cfs / 2
    return ClassicYield(firm_cfs, needed_af, sequent_peak.critical_drought(supply, yield_cfs))


def _check_length(days: int) -> None:
    if days < 365:
        raise InputError(
            f"A period of {counted(days, 'usable day')} is too short to hold a drought. "
            "Give at least a year, and decades if you can."
        )


def _unused_settings(settings: YieldSettings, has_lake: bool) -> list[str]:
    plant = settings.plant
    why = "the yield is released whatever was released the day before"
    warnings = (
        unused_warnings(plant, ["ramp_cfs_per_day"], why) + spillway_warnings(plant) * has_lake
    )
    if settings.pattern == "constant" and (
        plant.is_typed("demand_by_season") or plant.demand_from != "auto"
    ):
        warnings.append(
            "The demand has no effect on a constant yield. Choose the seasonal pattern to "
            "follow its shape."
        )
    if not has_lake:
        others = [name for name in PARAMETERS if name not in ("demand_by_season", "year_starts")]
        warnings += unused_warnings(
            plant, others, "the lake's size is unknown, so give its full pool"
        )
        if settings.start_storage_af is not None:
            warnings.append("The starting storage has no effect until the full pool is given.")
    return warnings


def _notes(inputs: YieldInputs, record: Record) -> tuple[str, ...]:
    notes = [inputs.shape_basis, inputs.loss_basis]
    if inputs.pools:
        dead, full = (Amount(af, "af") for af in inputs.pools)
        uses = Text("The firm yield uses all storage from ", dead, " to ", full)
        notes.append(Text(uses, ", with none kept empty for floods. ", inputs.pool_basis))
    else:
        notes.append(f"The lake's size is unknown. {inputs.pool_basis}")
    if inputs.dates.to_series().diff().max().days > 1:
        notes.append("Sequent peak joins the years on either side of those that are left out.")
    if record.monthly:
        notes.append("Inflow is monthly. Daily inflow would need somewhat more storage.")
    return tuple(notes)


def _yield_warnings(inputs: YieldInputs, settings: YieldSettings) -> list[str]:
    warnings: list[str] = []
    mean_cfs, days = inputs.supply.mean_cfs, len(inputs.dates)
    firm_cfs, drought = inputs.classic.firm_cfs, inputs.classic.drought
    if settings.yield_cfs and inputs.classic.needed_af is None:
        warnings.append(
            Text(
                Text("No storage can give ", Amount(settings.yield_cfs, "cfs")),
                Text(": the river brings only ", Amount(mean_cfs, "cfs")),
                " on average. Choose a lower yield.",
            )
        )
    if firm_cfs == 0:
        warnings.append("Losses or negative inflow alone empty the lake, so no yield is firm.")
    if firm_cfs == mean_cfs:
        warnings.append(
            "No drought in this period empties the lake, so the firm yield is the mean "
            "inflow. A longer record may give less."
        )
    elif drought and drought.lowest >= days:
        warnings.append(
            "The critical drought is not over when the period ends, and is continued with the "
            "period's first years. The real one may be worse."
        )
    elif drought and (drought.refilled is None or drought.refilled >= days):
        warnings.append(
            "The critical drought is not over when the period ends: the lake has not refilled. "
            "Later years may make it worse."
        )
    return warnings


def _period_warnings(dates: pd.DatetimeIndex) -> list[str]:
    warnings, days = [], len(dates)
    years = round(days / MEAN_YEAR_DAYS)
    if reliability.year_numbers(dates)[-1] + 1 < _FEW_YEARS:
        warnings.append(
            f"A period of {counted(years, 'year')} may hold no severe drought, "
            f"which overstates the yield. Use {_FEW_YEARS} years or more."
        )
    if abs(days - MEAN_YEAR_DAYS * years) > 2:
        warnings.append(
            "The period is not whole years, so the seasons jump where it repeats. End it on "
            "the day before an anniversary of its start."
        )
    return warnings
