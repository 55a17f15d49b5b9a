"""The stress test's form."""

from dataclasses import replace

from reservoirs.studies.common.settings.form import Form


def form() -> Form:
    return Form(
        headline="Find where a rule fails",
        explanation="Choose tuned or learnt rules and press Run. They are run with less inflow, "
        "with earlier inflow, and through synthetic records that hold other droughts.",
        rows=(("rules",), ("first", "last"), ("least_delivery_percent",), ("records", "years")),
        last_fold="More settings",
    )


def system_form() -> Form:
    return replace(
        form(),
        headline="Find where a system fails",
        explanation="Choose a system's plan and press Run. It is run with less inflow, with "
        "earlier inflow, and through synthetic records that hold other droughts.",
    )
