"""The form of a study of forecast-informed flood operation."""

from reservoirs.studies.common.settings.form import Form


def form() -> Form:
    return Form(
        headline="Hold more water, at no more flood risk",
        explanation="Press Run. The lake may stand above its flood curve, and releases ahead of "
        "forecast storms. The rule is tuned to store the most water while it passes each design "
        "flood as safely as the flood curve does. The demonstration's forecasts and flood are "
        "synthetic.",
        rows=(("forecast",), ("forecast_pool_af",)),
        folds={
            "Design floods": "design_floods",
            "A risk curve of your own": "risk",
            "Today's forecast": "todays_forecast",
            "Seasons": ("first", "last", "split", "test_years", "start_storage_af"),
            "Flood sizes": "scales",
        },
    )
