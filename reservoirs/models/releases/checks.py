"""Whether a record can teach release rules, and with which series."""

import numpy as np
import pandas as pd

from reservoirs.errors import InputError
from reservoirs.models.releases.days import ReleaseDays
from reservoirs.models.releases.inputs import LEAD_DAYS
from reservoirs.records import ROLES
from reservoirs.records.options import counted, listed

LEAST_TRAINING_DAYS = 270
_LEAST_SHARE = 0.5


def usable_roles(frame: pd.DataFrame, derive_inflow: bool) -> list[str]:
    """Inflow, and storage or else elevation: each if most days with a release have it."""
    names = ("inflow", "storage", "elevation", "outflow")
    known = frame.reindex(columns=[ROLES[name].column for name in names]).notna()
    known = known.set_axis(names, axis=1)
    known = known[known["outflow"]]
    if derive_inflow:
        known["inflow"] |= known["storage"]
    present = [name for name in names[:3] if known[name].mean() >= _LEAST_SHARE]
    return [name for name in present if name != "elevation" or "storage" not in present]


def check_days(days: ReleaseDays) -> None:
    usable = np.flatnonzero(days.usable)
    span = usable[-1] - usable[0] + 1 if usable.size else len(days.dates) - LEAD_DAYS
    needs = f"A day needs its release, and its inputs over the {LEAD_DAYS} days before."
    if span > LEAST_TRAINING_DAYS and usable.size < _LEAST_SHARE * span:
        raise InputError(
            f"This period is mostly gaps: only {usable.size:,} of {len(days.dates):,} days can be "
            f"used. {needs} Choose a fuller period, or fill the gaps."
        )
    if usable.size < LEAST_TRAINING_DAYS:
        raise InputError(
            f"This period is too short: it has {counted(usable.size, 'usable day')}, and rules "
            f"need {LEAST_TRAINING_DAYS} to learn from and more to be tested on. Choose a longer "
            "period or record; five years or more are best."
        )
    release = days.release_cfs[usable]
    if np.ptp(release) == 0:
        raise InputError(
            f"The release is constant, {release[0]:,.6g} cfs on every day, so there is no rule to "
            "learn. Check the outflow column, or choose another period."
        )


def check_spans(days: ReleaseDays, spans: list[slice]) -> None:
    # Inputs look back, so the days just after a left-out span are lost to training too.
    lost = max(days.usable[span.start : span.stop + LEAD_DAYS].sum() for span in spans)
    if (left := int(days.usable.sum() - lost)) < LEAST_TRAINING_DAYS:
        raise InputError(
            f"This period is too short: leaving out the days to test on leaves "
            f"{counted(left, 'day')} to learn from, and rules need {LEAST_TRAINING_DAYS}. "
            "Choose a period of two water years or more."
        )


def notes_on(days: ReleaseDays) -> list[str]:
    roles = {each.role for each in days.inputs}
    notes = []
    if not days.closed_loop:
        lacking = listed([role for role in ("inflow", "storage") if role not in roles])
        read = listed([role for role in ("inflow", "storage", "elevation") if role in roles])
        notes.append(
            f"Most or all of this period lacks {lacking}, so the rules read {read} and there is no "
            "closed loop. One-step scores alone flatter a model."
        )
    if "storage" in roles and "inflow" not in roles:
        notes.append(
            "For a closed loop, turn on Derive inflow (derive_inflow=yes). That inflow comes from "
            "storage and outflow, so it contains the release to be predicted."
        )
    if skipped := int((~days.usable).sum()):
        notes.append(
            f"Not used: {counted(skipped, 'day')} of {len(days.dates):,}, for want of a release or "
            f"of inputs, which look back {LEAD_DAYS} days."
        )
    return [*notes, *days.notes]
