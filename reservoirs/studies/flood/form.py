"""The form of flood routing."""

from reservoirs.records.demo_forecasts import DEMO_FLOOD
from reservoirs.studies.common.settings.form import Form


def form() -> Form:
    return Form(
        headline="See how high a flood takes the lake",
        explanation="Press Run. You get the peak level, the freeboard, the peak outflow and the "
        "largest flood that the dam passes. For your own dam, upload a hydrograph, and press Edit "
        "to paste or upload its rating and spillway.",
        rows=(("hydrograph",), ("first", "last"), ("scales",), ("gates", "start_level_ft")),
        last_fold="More settings",
        defaults={"hydrograph": DEMO_FLOOD, "scales": (1.0, 1.3)},
    )
