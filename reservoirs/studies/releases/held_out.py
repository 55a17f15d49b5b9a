"""Which days a release study tests on, and how it says so."""

from calendar import month_name
from dataclasses import dataclass

from reservoirs.errors import InputError
from reservoirs.models.releases import ReleaseDays
from reservoirs.models.releases.checks import check_left_out_spans
from reservoirs.models.releases.validation import (
    free_run_span,
    left_out_spans,
    water_year_spans,
)
from reservoirs.studies.common.settings.base import SettingsError
from reservoirs.studies.releases.settings import ReleaseSettings


@dataclass(frozen=True)
class HeldOutDays:
    """The spans that are left out in turn, and the free run's, which for `split` is the one."""

    spans: list[slice]
    free_run: slice | None
    restarts_yearly: bool
    notes: tuple[str, ...] = ()

    @property
    def extra_free_run(self) -> slice | None:
        """The free run, where it needs a fit of its own."""
        return self.free_run if self.restarts_yearly else None

    def in_words(self, days: ReleaseDays) -> str:
        """The days tested on, to follow a colon."""
        free_run = ""
        if self.free_run:
            free_run = f"the days from {days.dates[self.free_run.start]:%Y-%m-%d}"
            free_run += ", in a free run with no restart" if days.closed_loop else ""
            free_run += ", after learning from the earlier days alone"
        if not self.restarts_yearly:
            return free_run
        text = "each water year in turn"
        if any(len(water_year_spans(days, span)) > 1 for span in self.spans):
            text = f"each of {len(self.spans)} blocks of water years in turn, to bound the fits"
        if days.closed_loop:
            month = month_name[days.year_starts]
            text += f", with the lake restarted from observed storage every 1 {month}"
        return f"{text}; and also {free_run}" if free_run else text


def held_out_days(days: ReleaseDays, settings: ReleaseSettings) -> HeldOutDays:
    """Return the days to test on. Raises InputError if they leave too little to learn or score."""
    chosen = _chosen_free_run(days, settings)
    if settings.validation == "split":
        spans = [chosen] if chosen else left_out_spans(days, "split")
        check_left_out_spans(days, spans)
        return HeldOutDays(spans, spans[0], False)
    # Observed losses stand for the first release's test, which its saved studies resume with.
    as_released = settings.losses == "observed"
    spans = left_out_spans(days, "years", None if as_released else settings.max_blocks)
    check_left_out_spans(days, spans)
    if not days.closed_loop:
        notes = ("There is no free run, since that needs a closed loop.",) if chosen else ()
        return HeldOutDays(spans, None, True, notes)
    if chosen or as_released:
        return HeldOutDays(spans, chosen, True)
    usual = free_run_span(days)
    if _can_test(days, usual):
        return HeldOutDays(spans, usual, True)
    note = "There is no free run: the last third of this period cannot be tested on its own."
    return HeldOutDays(spans, None, True, (note,))


def _chosen_free_run(days: ReleaseDays, settings: ReleaseSettings) -> slice | None:
    if settings.test_from is None:
        return None
    if not settings.first < settings.test_from < settings.last:
        problem = f"Choose a day between {settings.first} and {settings.last}, or leave this empty."
        raise SettingsError({"test_from": problem})
    span = free_run_span(days, settings.test_from)
    if not _can_test(days, span):
        problem = (
            "This leaves too few days to learn from, or no varying release and storage to test "
            "on. Choose a day with a year or more of data on each side."
        )
        raise SettingsError({"test_from": problem})
    return span


def _can_test(days: ReleaseDays, span: slice) -> bool:
    if not days.usable[span].any():
        return False
    try:
        check_left_out_spans(days, [span])
    except InputError:
        return False
    return True
