"""The scores by which calibrations are compared across catchments."""

from reservoirs.models import catchment
from reservoirs.studies.common.scores import SEARCH_COSTS, RunScore

_PERIODS = ("calibration", "validation")
_FITS = {name: catchment.SCORES[name] for name in ("nse", "kge", "rmse")}

SCORES = (
    *(
        RunScore(
            f"{period}.{name}",
            f"{fit.label} in {period}",
            fit.unit,
            "higher" if fit.maximize else "lower",
            fit.meaning,
            "" if fit.unit else "z,.4f",
        )
        for name, fit in _FITS.items()
        for period in _PERIODS
    ),
    *(
        RunScore(
            f"{period}.bias",
            f"Volume bias in {period}",
            "%",
            None,
            "How far the simulated total is above the observed.",
            "+z,.1f",
        )
        for period in _PERIODS
    ),
    *SEARCH_COSTS,
)
