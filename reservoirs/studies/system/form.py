"""The system study's form."""

from reservoirs.studies.common.settings.form import Form


def form() -> Form:
    return Form(
        headline="See who goes short, when and by how much",
        explanation="Press Run. Every reservoir, user and drought stage is run through the whole "
        "record, with each alternative beside it. The page opens on a synthetic system: edit it, "
        "start from one of your records, or upload a file.",
        rows=(("system",), ("first", "last"), ("tune",)),
        folds={"Prices": "monthly_prices"},
        search_folds={"Test and objectives": ("test_", "drier_percent", "trade_off")},
        searches=lambda chosen: bool(chosen.get("tune")),
    )
