"""How much of the rules' one-step skill on the tested days each input holds."""

from dataclasses import dataclass, field, replace

import numpy as np

from reservoirs.models.releases.days import ReleaseDays, complete_rows
from reservoirs.models.releases.rules import LearntRules
from reservoirs.models.releases.simulation import rule_features

_SHUFFLED_DAYS = 15_000  # for each input, so a short test is shuffled more often than a long one
_LEAST_SHUFFLES, _MOST_SHUFFLES = 2, 10


@dataclass(frozen=True, eq=False)
class Importance:
    """The squared error that shuffling each input has added, in the spans tested so far.

    An input is shuffled among all the tested days, since one such as a drought index hardly moves
    within a year. The shuffles are the same for every input and method, whatever the study's seed.
    """

    days: ReleaseDays
    spans: list[slice]
    added_error: dict[str, float] = field(default_factory=dict)
    scored_cfs: tuple[np.ndarray, ...] = ()

    def with_rules(self, span: slice, rules: LearntRules) -> "Importance":
        """Return a copy that also counts `span`, as predicted by rules that never saw it."""
        features, release_cfs = rule_features(self.days, rules), self.days.release_cfs
        tested = np.r_[tuple(self.spans)]
        tested = tested[complete_rows(features[tested]) & np.isfinite(release_cfs[tested])]
        is_own = (span.start <= tested) & (tested < span.stop)
        if not is_own.any():
            return self
        own, observed_cfs = features[tested[is_own]], release_cfs[tested[is_own]]
        count = int(np.clip(_SHUFFLED_DAYS // len(tested), _LEAST_SHUFFLES, _MOST_SHUFFLES))
        rng = np.random.default_rng(0)
        donors = np.concatenate([rng.permutation(tested)[is_own] for _ in range(count)])
        errors = (rules.predict(own) - observed_cfs) ** 2
        added = {}
        for column, each in enumerate(rules.inputs):
            shuffled = np.tile(own, (count, 1))
            shuffled[:, column] = features[donors, column]
            misses_cfs = rules.predict(shuffled).reshape(count, -1) - observed_cfs
            rise = float((misses_cfs**2 - errors).sum()) / count
            added[each.name] = self.added_error.get(each.name, 0.0) + rise
        return replace(self, added_error=added, scored_cfs=(*self.scored_cfs, observed_cfs))

    def lost_nse(self) -> dict[str, float]:
        """Return the one-step NSE that each input's shuffling loses, greatest first."""
        observed_cfs = np.concatenate([[], *self.scored_cfs])
        if observed_cfs.size < 2 or np.ptp(observed_cfs) == 0:
            return {}
        spread = float(observed_cfs.var()) * len(observed_cfs)
        ranked = sorted(self.added_error.items(), key=lambda pair: -pair[1])
        return {name: error / spread for name, error in ranked}
