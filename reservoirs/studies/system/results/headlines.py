"""Who goes short, when and by how much, as tiles and as sentences."""

from collections.abc import Sequence

from reservoirs.amounts import Amount, Part, Text, percent
from reservoirs.models.system.scores import SystemScores
from reservoirs.plots.tables import Tile
from reservoirs.studies.system.results import columns as c
from reservoirs.studies.system.results.scene import (
    all_failure_af_a_year,
    all_shortage_af_a_year,
    short_claims,
    staged_share,
)
from reservoirs.studies.system.study import AlternativeScores
from reservoirs.text import counted, listed

_CLAIMS_SHORT = "How many demands and minimum flows get less than they ask on some day."
_TOLD_CLAIMS = 3


def waiting_tiles(why: str) -> list[Tile]:
    return [Tile("Claims that go short", None, why, _CLAIMS_SHORT)]


def tiles(scores: SystemScores, alternative: AlternativeScores | None) -> list[Tile]:
    """`alternative` holds the yield, once that has been found."""
    claims, short = scores["claims"], short_claims(scores)
    who = f"Of {len(claims):,}: {listed(short, most=3)}" if short else f"Of {len(claims):,}"
    found = [Tile("Claims that go short", Amount(len(short), "", ",d"), who, _CLAIMS_SHORT)]
    if claims:
        found += [shortage_tile(c.SHORTAGE.name, scores), _worst_year_tile(scores)]
    if alternative and (multiple := alternative["yield_multiple"]) is not None:
        detail = Text(percent(multiple, ",.0f"), " of the demands, on every day")
        found.append(Tile("Yield", _yield(alternative), detail, c.YIELD.meaning))
    if (energy := scores["energy_gwh_a_year"]) is not None:
        firm = scores["firm_energy_gwh"]
        said = "No whole year" if firm is None else Text("Firm: ", Amount(firm, "GWh"))
        found.append(Tile("Energy", Amount(energy, c.ENERGY.unit), said, c.ENERGY.meaning))
    return found


def shortage_tile(label: str, scores: SystemScores) -> Tile:
    shortage, failure = all_shortage_af_a_year(scores), all_failure_af_a_year(scores)
    detail: str = "Of all claims together"
    if shortage and scores["stage_days"]:
        detail = "All of it planned cuts"
        if failure:
            detail = Text("Of it, failures: ", Amount(failure, c.A_YEAR))
    return Tile(label, Amount(shortage, c.A_YEAR), detail, c.SHORTAGE.meaning)


def finding(
    scores: SystemScores,
    days: int,
    shown: AlternativeScores | None,
    every: Sequence[AlternativeScores],
) -> list[str]:
    """`shown` is the one of `every` whose scores these are."""
    told = _who(scores)
    if shown and shown is not every[0]:
        told = Text(f"This is for “{shown['name']}”. ", told)
    elif any(map(short_claims, every)) and not short_claims(scores):
        told = Text("This is for the base. ", told)
    last = [_yield_sentence(shown), _alternatives_sentence(every)]
    return [told, _cuts_and_failures(scores, days), Text.joined(" ", filter(None, last))]


def _worst_year_tile(scores: SystemScores) -> Tile:
    claims, label, meaning = scores["claims"], c.WORST_DELIVERY.name, c.WORST_DELIVERY.meaning
    name = min(claims, key=lambda each: claims[each]["worst_year_delivery"])
    year = claims[name]["worst_year"]
    detail = f"{name}, in water year {year}" if year else "Nobody is ever short"
    return Tile(label, percent(claims[name]["worst_year_delivery"], ".1f"), detail, meaning)


def _who(scores: SystemScores) -> str:
    claims, short = scores["claims"], short_claims(scores)
    if not claims:
        return "The system has no demand and no minimum flow, so nobody goes short."
    if not short:
        return "Nobody goes short: every claim gets all that it asks on every day."
    told: list[Part] = []
    if len(short) > _TOLD_CLAIMS:
        told.append(f"Of {len(claims):,} claims, {len(short):,} go short, and these lose most.")
    for name in short[:_TOLD_CLAIMS]:
        own = claims[name]
        told.append(
            Text(
                f"{name} is short on {counted(own['days_short'], 'day')}, by ",
                Amount(own["shortage_af_a_year"], c.A_YEAR),
                " on average, and gets ",
                percent(own["worst_year_delivery"], _digits(own["worst_year_delivery"])),
                f" of its ask in its worst year, {own['worst_year']}.",
            )
        )
    if safe := [name for name in claims if name not in short]:
        told.append(f"{listed(safe, most=3)} {'is' if len(safe) == 1 else 'are'} never short.")
    return Text.joined(" ", told)


def _cuts_and_failures(scores: SystemScores, days: int) -> str:
    claims, share = scores["claims"], staged_share(scores, days)
    if not scores["stage_days"]:
        if not short_claims(scores):
            return _lakes_sentence(scores)
        return "There is no drought plan, so every shortage comes unplanned."
    staged: str = "No drought stage is ever reached"
    if share:
        staged = Text("A drought stage is in force on ", percent(share, _digits(share)), " of days")
    failed = [name for name in claims if claims[name]["days_failed"]]
    if not failed:
        return staged + (", and nobody loses more than the plan's cuts." if share else ".")
    failed.sort(key=lambda name: -claims[name]["days_failed"])
    names = listed([f"{n} on {counted(claims[n]['days_failed'], 'day')}" for n in failed], most=3)
    return staged + f". Beyond the plan's cuts, supply fails for {names}."


def _lakes_sentence(scores: SystemScores) -> str:
    lakes = scores["reservoirs"]
    if empty := [name for name, lake in lakes.items() if lake["days_empty"]]:
        return f"The dead pool is reached in {listed(empty, most=3)}."
    return "No lake falls to its dead pool." if lakes else "The system stores no water."


def _yield_sentence(shown: AlternativeScores | None) -> str:
    if shown is None:
        return "The yield has not been found."
    if (multiple := shown["yield_multiple"]) is None:
        return "Nothing is demanded, so there is no yield."
    return Text(
        "Without any cuts, the system could supply ",
        percent(multiple, _digits(multiple)),
        " of the demands on every day, a yield of ",
        _yield(shown),
        ".",
    )


def _alternatives_sentence(every: Sequence[AlternativeScores]) -> str:
    if len(every) < 2 or not every[0]["claims"]:
        return ""
    base = all_shortage_af_a_year(every[0])
    changes = {each["name"]: all_shortage_af_a_year(each) - base for each in every[1:]}
    best, worst = min(changes, key=changes.__getitem__), max(changes, key=changes.__getitem__)
    most = " most" * (len(changes) > 2)
    told = [
        Text(f"“{name}” {verb} the shortage{most}, by ", Amount(abs(changes[name]), c.A_YEAR), ".")
        for name, verb, sign in ((best, "lowers", -1), (worst, "raises", 1))
        if sign * changes[name] > 1e-6 * max(base, 1)
    ]
    if not told:
        return "No alternative changes the total shortage."
    failing = [f"“{each['name']}”" for each in every if all_failure_af_a_year(each)]
    if failing and not all_failure_af_a_year(every[0]):
        told.append(Text("Supply fails under ", listed(failing, most=3), ", unlike in the base."))
    return Text.joined(" ", told)


def _yield(scores: AlternativeScores) -> Amount:
    return Amount(scores["yield_cfs"] or 0.0, "cfs")


def _digits(share: float) -> str:
    """Whole percents, unless that would read as none or as all."""
    return ",.1f" if 0 < share < 0.01 or 0 < abs(share - 1) < 0.01 else ",.0f"
