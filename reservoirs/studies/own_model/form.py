"""The own model study's form."""

from dataclasses import replace

from reservoirs.models.own.declaration import latest_registered_model
from reservoirs.studies.common.settings.form import Form
from reservoirs.text import counted, listed


def form() -> Form:
    """The form, about the model that the server was given, if it has one."""
    usual = Form(
        headline="Optimize a model of your own",
        explanation="Describe its variables and objective in a short Python file, which may call "
        "any program. `headrace example > basin.py` writes one to start from, and "
        "`headrace --model basin.py` brings it here.",
        rows=(("timeout_s",),),
        defaults={"optimizers": ("seeas",)},
    )
    if (model := latest_registered_model()) is None:
        return usual
    goals = [f"{way}imize {name}" for name, way in model.objectives.items()]
    return replace(
        usual,
        headline=f"Optimize {model.file_name}",
        explanation=f"Press Run. Optimizers choose {listed(list(model.bounds))} to "
        f"{listed(goals)}. Every evaluation is saved, and failures and time-outs are counted.",
        subject=f"{model.file_name}, with {counted(len(model.bounds), 'variable')}.",
        is_start_page=True,
        defaults=usual.defaults if len(goals) == 1 else {},
    )
