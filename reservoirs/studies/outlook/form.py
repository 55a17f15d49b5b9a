"""The outlook's form."""

from dataclasses import replace

from reservoirs.studies.common.settings.form import Form

_PROMISE = ("carryover_af", "confidence_percent")
_INFLOW = "through each historical year's inflow, or through a forecast if you give one."


def form() -> Form:
    return Form(
        headline="See what you can promise",
        explanation="Choose tuned or learnt rules and press Run. Their lake is run from one day "
        f"and storage {_INFLOW}",
        rows=(
            ("rules",),
            ("start", "days"),
            ("start_storage_af",),
            _PROMISE,
        ),
        folds={
            "Forecast": ("forecast", "volume_"),
            "Years and level": ("first", "last", "level_af"),
        },
        last_fold="More settings",
    )


def system_form() -> Form:
    return replace(
        form(),
        explanation="Choose a system's plan and press Run. It is run from one day and each lake's "
        f"storage {_INFLOW}",
        rows=(
            ("rules",),
            ("start", "days"),
            ("start_storages",),
            _PROMISE,
        ),
    )
