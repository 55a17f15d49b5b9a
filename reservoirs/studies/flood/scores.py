"""The results by which routed floods are compared, and what each means."""

from reservoirs.studies.common.scores import RunScore

MEANINGS = {
    "Peak level": "The highest that the still lake stands, without wind or waves.",
    "Freeboard": "The crest's height above the peak level. It is negative if overtopped.",
    "Peak outflow": "The greatest flow through the gates and over the spillway together.",
    "Largest safe flood": "The largest multiple of the hydrograph whose outflow stays within the "
    "safe release.",
    "Largest flood passed": "The largest multiple of the hydrograph that does not overtop the dam.",
    "Volume above the safe release": "The water that leaves in excess of the safe release.",
}


def _score(column: str, label: str, unit: str, is_more_better: bool) -> RunScore:
    return RunScore(column, label, unit, "higher" if is_more_better else "lower", MEANINGS[label])


SCORES = (
    _score("peak_outflow_cfs", "Peak outflow", "cfs", False),
    _score("peak_level_ft", "Peak level", "ft", False),
    _score("freeboard_ft", "Freeboard", "ft", True),
    _score("excess_af", "Volume above the safe release", "af", False),
    _score("summary.largest_scale_within_safe_release", "Largest safe flood", "", True),
    _score("summary.largest_scale_within_crest", "Largest flood passed", "", True),
)
