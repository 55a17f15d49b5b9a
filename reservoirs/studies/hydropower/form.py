"""The hydropower study's form."""

from reservoirs.models.reservoir.catalog import is_folsom
from reservoirs.records import Record
from reservoirs.studies.common.settings.form import Form, Preset
from reservoirs.studies.common.settings.periods import covers, spring
from reservoirs.studies.hydropower.dissertation.design import SPRINGS, Design


def form() -> Form:
    return Form(
        headline="Find the releases that make the most energy",
        explanation="The form is filled in: press Run. Optimizers then choose each day's release "
        "within the reservoir's rules, and you watch convergence, complex allocation and storage "
        "as they search.",
        rows=(("first", "last"), ("more_periods",), ("objectives",)),
        folds={
            "Rules": "rules.",
            "Prices": "monthly_prices",
        },
        search_folds={"Repair": "repair"},
        presets=_springs,
        defaults={"optimizers": ("auto", "sc-sahel")},
    )


def _springs(record: Record) -> dict[str, Preset]:
    """The dissertation's springs. They name Folsom's conditions, so no other record gets them."""
    if not is_folsom(record):
        return {}
    periods = {label: spring(year) for year, label in SPRINGS.items()}
    presets = {
        label: Preset({"first": first, "last": last})
        for label, (first, last) in periods.items()
        if covers(record, first, last)
    }
    if len(presets) == len(periods):
        design = Design()
        label = f"Run the dissertation's experiment ({design.run_count} runs)"
        presets[label] = Preset(design.settings, True)
    return presets
