"""The operations study's form."""

from reservoirs.studies.common.settings.form import Form
from reservoirs.studies.operations.settings import OperationsSettings


def form() -> Form:
    return Form(
        headline="Find a rule that says what to release today",
        explanation="Press Run. A rule that reads only the date, the storage and past inflow is "
        "tuned on the training years and a drier copy of them, then tested on years that it never "
        "saw. With the dates left empty, the last third of the record is kept back for the test. "
        "If no rule is tuned, the whole record is run as one period.",
        rows=(("rules",), ("objectives",), ("first", "last"), ("test_first", "test_last")),
        folds={
            "Years kept back": "split",
            "A drier future": "drier_percent",
            "Prices": "monthly_prices",
        },
        searches=lambda chosen: bool(OperationsSettings.model_construct(**chosen).tuned_rules),
        last_fold="More settings",
        defaults={"optimizers": ("auto",), "split": "auto", "drier_percent": 15.0},
    )
