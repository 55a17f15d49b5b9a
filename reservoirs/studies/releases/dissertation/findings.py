"""The findings of Sections 5.3 and 5.4, each with a criterion that a run meets or does not."""

from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from algorithms.problem import Floats
from reservoirs.studies.common.experiments.findings import Finding, most
from reservoirs.studies.releases.dissertation.lakes import (
    CART,
    FOREST,
    GMTS,
    M5,
    METHODS,
    SINGLE_TREES,
    Folds,
    LakeResults,
    mean,
    median,
)
from reservoirs.studies.releases.study import ReleaseStudy
from reservoirs.text import counted, listed

Lakes = Mapping[str, LakeResults]  # by name
Measure = Callable[[Folds], float]
# Whether a finding holds at one lake, and the numbers there.
AtLake = Callable[[LakeResults], tuple[bool, str]]

_FEWEST_LAKES = 3  # to speak of most or all of them
_WEEK, _HIGH = 7, 0.5  # a lag, and an autocorrelation
_SAME_DEPTH = 0.5
_NOTCH = 1.57
_SSRML_LAKES = ("Arkabutla", "Dale Hollow")
_SSRML_AND_SSRM = (("gmt2", "gmt3"), ("gmt5", "gmt6"))  # alike in all else
_SAMPLED_AND_EXHAUSTIVE = tuple(zip(GMTS[:3], GMTS[3:], strict=True))
_label = ReleaseStudy.method_label


def chapter_findings(lakes: Lakes) -> list[Finding]:
    return [test(lakes) for test in _TESTS] if lakes else []


def releases_persist(lakes: Lakes) -> Finding:
    def at(lake: LakeResults) -> tuple[bool, str]:
        value = lake.autocorrelation[_WEEK]
        return value > _HIGH, f"{value:.2f}"

    claim = "At nearly every lake, a day's release says much about the release a week later."
    criterion = f"Autocorrelation at {_WEEK} days is above {_HIGH}, with one exception at most."
    return _across(lakes, claim, criterion, "5.2", at, lambda held: held.count(False) <= 1)


def forest_fits_best(lakes: Lakes) -> Finding:
    claim = "The random forest fits its training years best."
    criterion = "It has the lowest median training error at every lake."
    return _across(lakes, claim, criterion, "5.3", _lowest(FOREST, METHODS, _training), all)


def gmt_beats_forest(lakes: Lakes) -> Finding:
    def at(lake: LakeResults) -> tuple[bool, str]:
        gmt = np.median([_tested(lake.folds[method]) for method in GMTS])
        forest = _tested(lake.folds[FOREST])
        return gmt < forest, f"GMT {gmt:.4f}, forest {forest:.4f}"

    claim = "On unseen years GMT beats the forest."
    criterion = "The middle of the six GMTs' median errors is below the forest's at most lakes."
    return _across(lakes, claim, criterion, "5.4", at, most)


def forest_overfits(lakes: Lakes) -> Finding:
    def drop(folds: Folds) -> float:
        return mean(folds.training_correlation) - mean(folds.tested_correlation)

    claim = "The forest overfits most."
    criterion = "Its mean correlation falls furthest from training to unseen years at most lakes."
    return _across(lakes, claim, criterion, "5.5a", _lowest(FOREST, METHODS, drop, ".2f", -1), most)


def linear_leaves_help(lakes: Lakes) -> Finding:
    claim = "Linear leaves help: GMT 6 beats CART."
    criterion = "Its median error is lower in training at every lake, and on unseen years at most."
    training, tested = (
        _across(lakes, claim, criterion, "", _lowest("gmt6", [CART], measure), rule)
        for measure, rule in ((_training, all), (_tested, most))
    )
    evidence = f"In training: {training.evidence} On unseen years: {tested.evidence}"
    return Finding(claim, criterion, training.holds and tested.holds, evidence, "5.3, 5.4")


def cart_shares_splits(lakes: Lakes) -> Finding:
    def at(lake: LakeResults) -> tuple[bool, str]:
        gmt, cart = (_depth(lake.folds[method]) for method in ("gmt6", CART))
        return abs(gmt - cart) <= _SAME_DEPTH, f"GMT 6 {gmt:.1f}, CART {cart:.1f}"

    claim = "GMT 6 and CART split alike, so their trees are equally deep."
    criterion = "Their mean depths are within half a level at every lake."
    return _across(lakes, claim, criterion, "5.5b", at, all)


def cart_does_worst(lakes: Lakes) -> Finding:
    claim = "CART is the worst single tree on unseen years."
    criterion = "It has the highest median error of the eight at most lakes."
    return _across(
        lakes, claim, criterion, "5.4", _lowest(CART, SINGLE_TREES, _tested, sign=-1), most
    )


def ssrml_beats_ssrm(lakes: Lakes) -> Finding:
    held, words = [], []
    for name in _SSRML_LAKES:
        if name not in lakes:
            words.append(f"{name} was not run.")
            continue
        pairs = [_lowest(own, [rival], _tested)(lakes[name]) for own, rival in _SSRML_AND_SSRM]
        held += [holds for holds, _ in pairs]
        words.append(f"{name}: {'; '.join(text for _, text in pairs)}.")
    is_open = all(held) and not set(_SSRML_LAKES) <= set(lakes)
    return Finding(
        "At Arkabutla and Dale Hollow, splitting about a line (SSRML) beats splitting about the "
        "mean (SSRM).",
        "At both, GMT 2 has a lower median error on unseen years than GMT 3, and GMT 5 than GMT 6.",
        None if is_open else all(held),
        " ".join(words),
        "5.4",
    )


def sampling_costs_nothing(lakes: Lakes) -> Finding:
    def at(lake: LakeResults) -> tuple[bool, str]:
        worse = [
            f"{_label(sampled)} against {_label(exhaustive)}"
            for sampled, exhaustive in _SAMPLED_AND_EXHAUSTIVE
            if _notch(lake.folds[sampled].tested_error)[0]
            > _notch(lake.folds[exhaustive].tested_error)[1]
        ]
        return not worse, ", ".join(worse)

    claim = "Trying only some of the splits costs no skill."
    criterion = (
        "On unseen years no notch of GMT 1 to 3 lies wholly above that of its twin among GMT 4 to "
        "6, at any lake."
    )
    return _across(lakes, claim, criterion, "5.4", at, all)


def m5_is_shallowest(lakes: Lakes) -> Finding:
    depths = {m: np.mean([_depth(lake.folds[m]) for lake in lakes.values()]) for m in SINGLE_TREES}
    rival = min((method for method in depths if method != M5), key=lambda method: depths[method])
    return Finding(
        "M5′ grows the shallowest trees.",
        "Its depth, averaged over folds and then lakes, is the lowest of the single trees.",
        bool(depths[M5] < depths[rival]) if len(lakes) >= _FEWEST_LAKES else None,
        f"M5′ {depths[M5]:.2f}; the shallowest other is {_label(rival)}, {depths[rival]:.2f}.",
        "5.5b",
    )


def validation_simplifies(lakes: Lakes) -> Finding:
    def at(lake: LakeResults) -> tuple[bool, str]:
        depths = [_depth(lake.folds[method]) for method in GMTS]
        sampled, exhaustive = np.mean(depths[:3]), np.mean(depths[3:])
        return sampled < exhaustive, f"{sampled:.2f} against {exhaustive:.2f}"

    claim = "Cross-validating the splits makes trees shallower."
    criterion = "GMT 1 to 3 are shallower on average than GMT 4 to 6 at most lakes."
    return _across(lakes, claim, criterion, "5.5b", at, most)


def gmt1_is_quickest(lakes: Lakes) -> Finding:
    at = _lowest("gmt1", GMTS, lambda folds: 1000 * folds.seconds, ",.0f", unit=" ms")
    criterion = "It has the lowest induction time of the six at most lakes."
    return _across(lakes, "GMT 1 is the quickest GMT to grow.", criterion, "5.5c", at, most)


_TESTS = (
    releases_persist,
    forest_fits_best,
    gmt_beats_forest,
    forest_overfits,
    linear_leaves_help,
    cart_shares_splits,
    cart_does_worst,
    ssrml_beats_ssrm,
    sampling_costs_nothing,
    m5_is_shallowest,
    validation_simplifies,
    gmt1_is_quickest,
)


def _across(
    lakes: Lakes,
    claim: str,
    criterion: str,
    figure: str,
    at: AtLake,
    rule: Callable[[list[bool]], bool],
) -> Finding:
    """A finding that is tested lake by lake. Its evidence names the lakes where it fails."""
    outcomes = {name: at(lake) for name, lake in lakes.items()}
    held = [bool(holds) for holds, _ in outcomes.values()]
    evidence = f"{sum(held)} of {counted(len(held), 'lake')}."
    if failed := [f"{name} ({words})" for name, (holds, words) in outcomes.items() if not holds]:
        evidence += f" Not at {listed(failed, 'or', most=len(failed))}."
    if len(lakes) < _FEWEST_LAKES:
        return Finding(
            claim, criterion, None, f"{evidence} It takes {_FEWEST_LAKES} lakes.", figure
        )
    return Finding(claim, criterion, rule(held), evidence, figure)


def _lowest(
    method: str,
    among: Iterable[str],
    measure: Measure,
    digits: str = ".4f",
    sign: int = 1,
    unit: str = "",
) -> AtLake:
    """Whether the method is strictly below all the others, or with a `sign` of -1 above them."""
    others: Sequence[str] = [each for each in among if each != method]

    def at(lake: LakeResults) -> tuple[bool, str]:
        values = {each: measure(lake.folds[each]) for each in (method, *others)}
        rival = min(others, key=lambda each: sign * values[each])
        words = ", ".join(f"{_label(m)} {values[m]:{digits}}{unit}" for m in (method, rival))
        return sign * values[method] < sign * values[rival], words

    return at


def _training(folds: Folds) -> float:
    return median(folds.training_error)


def _tested(folds: Folds) -> float:
    return median(folds.tested_error)


def _depth(folds: Folds) -> float:
    return mean(folds.depth)


def _notch(values: Floats) -> tuple[float, float]:
    """The ends of a box's notch, with the quartiles that plotly draws."""
    values = values[np.isfinite(values)]
    low, middle, high = np.percentile(values, [25, 50, 75], method="hazen")
    reach = _NOTCH * (high - low) / np.sqrt(len(values))
    return middle - reach, middle + reach
