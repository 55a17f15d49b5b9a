"""Where a study's data came from, and how it was set: what is needed to repeat it."""

from collections.abc import Iterable, Sequence
from datetime import UTC

from reservoirs.comparison.setting_text import (
    SEARCH,
    SettingRow,
    group_of,
    idle_settings,
    periods_text,
    setting_row,
)
from reservoirs.models.reservoir.description import TURBINE_PARAMETERS
from reservoirs.plots.labels import labelled
from reservoirs.plots.units import Units
from reservoirs.studies.common.running.input_types import PLANT
from reservoirs.studies.common.running.named_inputs import named_inputs_of
from reservoirs.studies.common.saving.saved import SavedStudy
from reservoirs.studies.common.settings.base import LABEL_SETTINGS
from reservoirs.studies.common.settings.building import value_at
from reservoirs.studies.common.settings.fields import optimizer_settings, settings_of
from reservoirs.text import format_day


def subject_details(saved: SavedStudy) -> dict[str, str]:
    """What was studied, and over which days."""
    study = saved.study
    details = {"Subject": study.subject}
    if record := study.record:
        details = {"Reservoir" if record.has("storage") else "Record": record.name}
    if periods := periods_text(study):
        details["Periods" if ";" in periods else "Period"] = periods
    return details


def shared_details(studies: Sequence[SavedStudy]) -> dict[str, str]:
    """Those of `subject_details` that hold for all of the studies."""
    first, *others = map(subject_details, studies)
    return {name: text for name, text in first.items() if all(o.get(name) == text for o in others)}


def data_details(saved: SavedStudy) -> dict[str, str]:
    record = saved.study.record
    sources = [labelled(record.source, record.synthetic)] if record else []
    for each in named_inputs_of(saved.study).chosen:
        if each.input_type != PLANT:
            source = getattr(each.value, "source", each.name)
            sources.append(labelled(source, getattr(each.value, "synthetic", False)))
    return {"Data source": "; ".join(dict.fromkeys(sources))} if sources else {}


def run_details(saved: SavedStudy) -> dict[str, str]:
    """When and by what it was run, with its runs and seeds where they shape the result."""
    details = {"Runs": f"{len(saved.runs):,} ({saved.status})"} if saved.study.searches else {}
    if saved.study.uses_seed:
        seeds = sorted({run.spec.seed for run in saved.runs})
        in_a_row = len(seeds) > 2 and seeds[-1] - seeds[0] == len(seeds) - 1
        text = f"{seeds[0]} to {seeds[-1]}" if in_a_row else ", ".join(map(str, seeds))
        details["Seeds"] = text
    started = saved.created.astimezone(UTC)
    return details | {
        "Started": f"{format_day(started)}, {started:%H:%M} UTC",
        "Software": f"Headrace {saved.software}",
        "Study id": saved.id,
    }


def study_details(saved: SavedStudy) -> dict[str, str]:
    kind = {"Kind of study": saved.study.label}
    return kind | subject_details(saved) | data_details(saved) | run_details(saved)


def references(studies: Iterable[SavedStudy]) -> list[str]:
    """Each work once, though one method may follow it and another extend it."""
    cited = (text for saved in studies for text in saved.study.citations())
    return sorted({text.removeprefix("After ").removeprefix("Extends ") for text in cited})


def setting_rows(saved: SavedStudy, units: Units) -> list[SettingRow]:
    """The settings that played a part: the study's own first, and those of the search last."""
    values = saved.study.used_settings.model_dump()
    settings = list(settings_of(saved.study.settings_model))
    for name in values.get("options", ()):
        settings += optimizer_settings(name)
    # The name, project and author may have been changed since, and stand on the first page.
    left_out = idle_settings(saved).union(LABEL_SETTINGS)
    used = [each for each in settings if each.path.partition(".")[0] not in left_out]
    if "plant" in values and not values["plant"]["capacity_mw"]:  # that row says "No turbines"
        used = [each for each in used if each.name not in TURBINE_PARAMETERS[1:]]
    used.sort(
        key=lambda s: (s.path.startswith("options."), group_of(s) == SEARCH, s.name == "seed")
    )
    rows = [setting_row(each, value_at(values, each.path), units) for each in used]
    order = list(dict.fromkeys(["Study", *(row.group for row in rows)]))
    return sorted(rows, key=lambda row: order.index(row.group))
