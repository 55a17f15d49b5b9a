"""What a report says of a calibration: how well it fits, and what was assumed or fitted."""

from algorithms.problem import Floats
from reservoirs.amounts import Amount
from reservoirs.plots.assumptions import Assumption
from reservoirs.plots.tables import NO_VALUE, Column
from reservoirs.studies.calibration.study import CalibrationStudy
from reservoirs.studies.common.settings.periods import period_label
from reservoirs.text import counted

_NEAR_A_BOUND = 0.01  # of the range


def fit_sentences(study: CalibrationStudy, scores: dict[str, dict[str, float]]) -> list[str]:
    """Three sentences on each period's scores, starting with the days that no search saw."""

    def fit(period: str) -> str:
        nse, rmse = (Column("", "z.2f").format(scores[period][name]) for name in ("nse", "rmse"))
        return f"an NSE of {nse} and a root mean square error of {rmse} mm a day"

    spans = {name: period_label(*ends) for name, ends in study.scored_periods.items()}
    judged = "validation" if "validation" in scores else "calibration"
    first = "The fit was not validated, so its skill in other years is unknown."
    if judged == "validation":
        first = (
            f"Over {spans[judged]}, which it was not fitted to, the {study.model.label} model has "
            f"{fit(judged)} (an NSE of 1 is perfect, and 0 is no better than the mean flow)."
        )
    second = f"Over {spans['calibration']}, which it was fitted to, it has {fit('calibration')}."
    bias = Column("", "+z.1%").format(scores[judged]["bias"])
    return [first, second, f"In {judged}, its total flow differs from the observed by {bias}."]


def at_a_bound(study: CalibrationStudy, x: Floats) -> list[str]:
    return [
        name
        for (name, (low, high)), value in zip(study.bounds.items(), x, strict=True)
        if min(value - low, high - value) < _NEAR_A_BOUND * (high - low)
    ]


def assumptions(study: CalibrationStudy, x: Floats | None) -> list[Assumption]:
    """Every parameter, and what the model takes as given. `x` is None before any result."""
    rows, bounded = [], [] if x is None else at_a_bound(study, x)
    for index, (name, meaning, *_) in enumerate(study.model.parameters):
        low, high = study.bounds[name]
        value = NO_VALUE if x is None else Amount(float(x[index]), "", ",.4g")
        basis = f"Fitted within {low:,g} to {high:,g}"
        if low == high:
            value, basis = Amount(low, "", ",g"), "Assumed: fixed for this study"
        elif name in bounded:
            basis += "; at a bound"
        rows.append(Assumption(f"{name}: {meaning}", value, basis))
    if study.model.monthly:
        rows.append(Assumption("The model's equations", "An analogue of Hydrogeios", "Assumed"))
    else:
        from reservoirs.models.catchment.sac_sma import RIVA, RSERV, SIDE

        given: dict[str, Amount | str] = {
            "RSERV: Share of lower free water that cannot transpire": Amount(RSERV, "", "g"),
            "RIVA: Share of the area under riparian plants": Amount(RIVA, "", "g"),
            "SIDE: Ratio of deep loss to baseflow": Amount(SIDE, "", "g"),
            "Tension water at the start": "Half full",
            "Lower free water at the start": "A quarter full",
            "Upper free water at the start": "Empty",
            "Snow and frozen ground": "None",
        }
        rows += [Assumption(name, value, "Assumed") for name, value in given.items()]
    warm_up = counted(study.settings.warm_up_months, "month")
    return [*rows, Assumption("Warm-up, not scored", warm_up, "Assumed")]
