"""The outlook's form."""

from dataclasses import replace

from reservoirs.studies.common.settings.form import Form


def form() -> Form:
    return Form(
        headline="See where the lake may go",
        explanation="Choose tuned or learnt rules and press Run. They are run from one day and "
        "storage through each historical year's inflow. This assumes no forecast.",
        rows=(
            ("rules",),
            ("start", "days"),
            ("first", "last"),
            ("start_storage_af",),
            ("level_af",),
        ),
        last_fold="More settings",
    )


def system_form() -> Form:
    return replace(
        form(),
        headline="See where the lakes may go",
        explanation="Choose a system's plan and press Run. It is run from one day and each lake's "
        "storage through each historical year's inflow. This assumes no forecast.",
        rows=(("rules",), ("start", "days"), ("first", "last"), ("start_storages",), ("level_af",)),
    )
