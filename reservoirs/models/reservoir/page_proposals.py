"""What a new form proposes in place of the defaults that commands and scripts keep."""

from calendar import month_name

from reservoirs.models.reservoir.description import Origin, ReservoirDescription
from reservoirs.records import Record

_LEAST_SEASONAL_RATIO = 1.5  # of the wettest month to the driest
_WHOLE_DRAWDOWN = "Proposed, since the safe release limits a flood's release"


def with_page_proposals(record: Record, plant: ReservoirDescription) -> ReservoirDescription:
    """The plant with a flood drawdown and a water year that suit it, where nobody gave them."""
    month = year_start_for(record)
    source = f"Proposed, since October is wet, and {month_name[month - 1 or 12]} is driest"
    plant = with_drawdown(plant, bool(plant.safe_release_cfs))
    return _proposing(plant, "year_starts", month, source)


def with_drawdown(plant: ReservoirDescription, has_safe_release: bool) -> ReservoirDescription:
    """The plant with a drawdown of 1 beside a safe release, else the default, unless it has one."""
    usual = ReservoirDescription.model_fields["flood_drawdown"].default
    share = 1.0 if has_safe_release else usual
    return _proposing(plant, "flood_drawdown", share, _WHOLE_DRAWDOWN)


def following_safe_release(
    start: ReservoirDescription, has_safe_release: bool, drawdown: float
) -> ReservoirDescription | None:
    """A form's starting plant, if its drawdown must follow a safe release typed or cleared."""
    # A saved study that ran with the default beside its safe release keeps it.
    had_safe_release = start.is_proposed("flood_drawdown") or bool(start.safe_release_cfs)
    if has_safe_release == had_safe_release or drawdown != start.flood_drawdown:
        return None
    followed = with_drawdown(start, has_safe_release)
    if followed.flood_drawdown == start.flood_drawdown:
        return None
    return followed.model_copy(update={"safe_release_cfs": None})


def year_start_for(record: Record) -> int:
    """October, or the month after the driest if the wet season spans the first of October."""
    inflow_cfs = record.frame.reindex(columns=["inflow_cfs"]).inflow_cfs
    monthly_cfs = inflow_cfs.resample("MS").mean().dropna()
    # Medians of the years, so that one flood or wrong reading makes no season.
    months = monthly_cfs.groupby(monthly_cfs.index.month)
    usual_cfs = months.median()
    if len(usual_cfs) < 12 or months.count().min() < 2:
        return 10
    is_seasonal = usual_cfs.max() > _LEAST_SEASONAL_RATIO * usual_cfs.min()
    is_cut = usual_cfs[[9, 10]].mean() > usual_cfs.mean()
    if not (is_seasonal and is_cut):
        return 10
    # A river may be dry for months. The last of them comes just before its wet season.
    from_october = usual_cfs[[10, 11, 12, *range(1, 10)]]
    return int(from_october[::-1].idxmin()) % 12 + 1


def _proposing(
    plant: ReservoirDescription, parameter: str, value: float, source: str
) -> ReservoirDescription:
    if plant.status(parameter) not in ("default", "proposed"):
        return plant
    origins = {name: origin for name, origin in plant.origins.items() if name != parameter}
    if value != ReservoirDescription.model_fields[parameter].default:
        origins[parameter] = Origin(status="proposed", source=source)
    return plant.model_copy(update={parameter: value, "origins": origins})
