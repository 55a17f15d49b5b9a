"""What a report says of a release study: its captions, method and finding."""

from collections.abc import Mapping

from reservoirs.models.releases import ReleaseDays
from reservoirs.models.releases.limits import RELEASE_LIMITS
from reservoirs.models.releases.scores import Skill, ValidationScores
from reservoirs.models.reservoir.description import ReservoirDescription
from reservoirs.plots.tables import Column
from reservoirs.studies.releases.held_out import HeldOutDays
from reservoirs.studies.releases.settings import ReleaseSettings
from reservoirs.text import listed

CAPTIONS = {
    "release": "Observed daily release, and each method's on days that it was not fitted to. "
    "An ensemble's 80% band is shaded.",
    "storage": "Observed storage, and the storage that each method's own releases produce on days "
    "that it was not fitted to.",
    "convergence": "The least error so far on the training years, while the rules were tuned.",
    "allocation": "How many complexes each search method held as the tuning went on.",
    "tree": "The rules fitted to the whole period. Each rule gives the release on the days "
    "that meet the conditions leading to it.",
    "duration": "The share of days on which each release is exceeded, observed and simulated over "
    "the same days.",
    "years": "Nash–Sutcliffe efficiency (NSE) in each left-out water year. 1 is perfect, and 0 is "
    "no better than that year's mean.",
    "importance": "The one-step NSE that each method loses on the tested days when one input is "
    "shuffled among them. Inputs that move together share their importance.",
    "what_if": "Storage and release when the rules run without returning to observed storage. "
    "The what-if table says what was changed. The rules were fitted to this period, so this "
    "is no test of their skill.",
}
_NUMBER = Column("", "z.2f")


def method_text(
    days: ReleaseDays, held_out: HeldOutDays, settings: ReleaseSettings, plant: ReservoirDescription
) -> str:
    text = (
        "Each method learns the day's release from "
        f"{', '.join(each.label for each in days.inputs)}, unless it brings guide curves of its "
        f"own. It is tested on days that it never saw: {held_out.in_words(days)}. One-step scores "
        "give it the observed inputs. "
    )
    if days.closed_loop:
        losses = "Losses are each month's mean in the training years"
        spill = "Above the training years' greatest storage, the release rises with the lake"
        if settings.losses == "observed":
            losses = "Losses are the observed ones, which hold the scored releases and so flatter"
            spill = "What exceeds the training years' greatest storage spills"
        if plant.full_pool_af:
            spill = "What exceeds the full pool spills"
        text += (
            "In closed loop it runs on its own simulated storage, and releases no more than the "
            f"water available. {losses}. {spill}. "
        )
        if held := [plant.title(name) for name in RELEASE_LIMITS if getattr(plant, name)]:
            text += f"The release is also held by the {listed(held)}. "
    return text + "The rules shown are fitted to the whole period."


def finding(
    label: str,
    best_of: int,
    own: Skill,
    free_run: Skill | None,
    baselines: Mapping[str, ValidationScores],
    tested: str,
) -> list[str]:
    """A few sentences on one method. `tested` says how its closed loop ran."""
    closed = own["closed_loop"]
    best = f", the best of {best_of} methods over all years together," if best_of > 1 else ""
    how = tested if closed else "given each day's observed inputs"
    nse = _NUMBER.format((closed or own["one_step"])["release_nse"])
    median = _NUMBER.format(own["median_year"]["release_nse" if closed else "one_step_nse"])
    first = (
        f"On days that they were not fitted to, and {how}, the rules of {label}{best} match the "
        f"observed release with an NSE of {nse}, and {median} in the median year (1 is perfect, "
        "and 0 is no better than the mean)."
    )
    second = "Storage could not be simulated, since that needs both inflow and storage."
    if closed:
        storage = _NUMBER.format(closed["storage_nse"])
        median = _NUMBER.format(own["median_year"]["storage_nse"])
        second = f"Their storage has an NSE of {storage}, and {median} in the median year."
    if free_run and (free := free_run["closed_loop"]):
        second += (
            " In the free run, which is never restarted, release scores "
            f"{_NUMBER.format(free['release_nse'])} and storage "
            f"{_NUMBER.format(free['storage_nse'])}."
        )
    if not baselines.get("seasonal_mean"):
        return [first, second]
    seasonal, persistence = (
        _NUMBER.format((each["closed_loop"] or each["one_step"])["release_nse"])
        for each in (baselines["seasonal_mean"], baselines["persistence"])
    )
    third = f"For comparison, releasing the season's usual flow has a release NSE of {seasonal}"
    if not closed:
        third += f", and repeating yesterday's release {persistence}"
    return [first, second, f"{third}."]
