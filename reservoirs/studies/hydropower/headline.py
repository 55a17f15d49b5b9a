"""A period's result in four tiles and in three sentences, like for like first."""

from reservoirs.plots.tables import NO_VALUE, Tile
from reservoirs.plots.units import Units
from reservoirs.studies.hydropower.outcome import Outcome, format_energy
from reservoirs.text import format_day

_SAME_STORAGE_AF = 0.5
_SAME_FLOW_CFS = 1.0


def headline_tiles(outcome: Outcome, units: Units, why_absent: str, why_no_best: str) -> list[Tile]:
    """`why_absent` stands in for a missing summary, and `why_no_best` for a search's result."""
    best, equal_end, reference = outcome.best, outcome.equal_end, outcome.reference
    observed = outcome.format(outcome.value(outcome.observed))
    gain = Tile("Gain at equal final storage", NO_VALUE, why_absent)
    if equal_end:
        detail = f"{outcome.format(outcome.value(equal_end))}; observed {observed}"
        gain = Tile(gain.label, _percent(outcome.gain_percent(equal_end), "+z.1f"), detail)
    found = Tile(f"Best {outcome.quantity}", NO_VALUE, why_no_best)
    if best:
        detail = f"By {outcome.finder}"
        if (percent := outcome.gain_percent(best)) is not None:
            detail = f"{percent:+z.1f}% in all, by {outcome.finder}"
        found = Tile(found.label, outcome.format(outcome.value(best)), detail)
    if outcome.window.maximizes_revenue:
        last = Tile(
            "Energy at best revenue",
            format_energy(best.energy_gwh) if best else NO_VALUE,
            f"Observed {format_energy(outcome.observed.energy_gwh)}",
        )
    else:
        last = Tile(
            "Gap to the reference",
            _percent(outcome.gap_percent(best.energy_gwh) if best else None, "z.3f"),
            f"Reference {format_energy(reference.energy_gwh)}" if reference else why_absent,
        )
    return [gain, found, _borrowed_tile(outcome, units, why_no_best), last]


def _borrowed_tile(outcome: Outcome, units: Units, why_no_best: str) -> Tile:
    label = "Borrowed from the lake"
    if not outcome.best:
        return Tile(label, NO_VALUE, why_no_best)
    volume = units.amount(abs(outcome.borrowed_af), "af")
    if outcome.borrowed_af < -_SAME_STORAGE_AF:
        return Tile(label, "None", f"The lake ends {volume} higher")
    if outcome.borrowed_af <= _SAME_STORAGE_AF:
        return Tile(label, "None", "The lake ends as observed")
    if (rest := _rest(outcome)) > 0:
        return Tile(label, volume, f"Gives a further {outcome.format(rest)}")
    return Tile(label, volume, "The lake ends this much lower")


def _rest(outcome: Outcome) -> float:
    """What the best schedule gives beyond the one at equal final storage; 0 without both."""
    best, equal_end = outcome.best, outcome.equal_end
    return outcome.value(best) - outcome.value(equal_end) if best and equal_end else 0.0


def finding_sentences(outcome: Outcome, units: Units, synthetic: bool) -> list[str]:
    dates = outcome.window.dates
    when = f"from {format_day(dates[0])} to {format_day(dates[-1])}"
    opening = f"On synthetic data {when}" if synthetic else f"F{when[1:]}"
    observed = outcome.format(outcome.value(outcome.observed))
    first = (
        f"{opening}, the observed releases give {observed}, and there is no schedule at equal "
        "final storage to compare with them."
    )
    if outcome.equal_end:
        value = outcome.format(outcome.value(outcome.equal_end))
        percent = outcome.gain_percent(outcome.equal_end)
        change = "against"
        if percent is not None:
            change = f"{abs(percent):.1f}% {'less' if percent <= -0.05 else 'more'} than"
        first = (
            f"{opening}, rescheduling releases and ending at the same storage gives {value}, "
            f"{change} the {observed} of the observed releases{_held_back(outcome, units)}."
        )
    foreseen = "inflow and price" if outcome.window.maximizes_revenue else "inflow"
    limits = f"The figures are modelled, not metered, and assume every day's {foreseen} is known"
    if outcome.window.rule_curve_af is None:
        limits += "; no rule curve keeps space for floods"
    if outcome.observed.breaches:
        limits += "; the observed releases do not keep all of this study's rules"
    return [first, _best_sentence(outcome, units), f"{limits}."]


def _held_back(outcome: Outcome, units: Units) -> str:
    """A clause if the schedule at equal final storage is mostly at the least release."""
    assert outcome.equal_end is not None
    window = outcome.window
    days = int((outcome.equal_end.release_cfs <= window.least_release_cfs + _SAME_FLOW_CFS).sum())
    if 2 * days <= window.days:
        return ""
    most = units.amount(float(window.least_release_cfs.max()), "cfs")
    return f", by holding to the least release (at most {most}) on {days} of {window.days} days"


def _best_sentence(outcome: Outcome, units: Units) -> str:
    if not outcome.best:
        return "No search found a schedule that keeps the rules."
    found = f"The best schedule searched gives {outcome.format(outcome.value(outcome.best))}"
    volume = units.amount(abs(outcome.borrowed_af), "af")
    if outcome.borrowed_af < -_SAME_STORAGE_AF:
        return f"{found} and leaves {volume} more in the lake than observed."
    if outcome.borrowed_af <= _SAME_STORAGE_AF:
        return f"{found} and borrows no water from the lake."
    if (rest := _rest(outcome)) > 0:
        return (
            f"{found}, but the further {outcome.format(rest)} comes from borrowing {volume} from "
            "the lake, which is then not there for later use."
        )
    return f"{found}, and borrows {volume} from the lake to do so."


def _percent(value: float | None, number_format: str) -> str:
    return NO_VALUE if value is None else f"{value:{number_format}}%"
