"""What a release study assumed, fitted or proposed."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from reservoirs.amounts import Amount, Text
from reservoirs.models.releases.fitting import default_leaf_days, leaf_days_of
from reservoirs.models.releases.inputs import LEAD_DAYS
from reservoirs.models.releases.limits import RELEASE_LIMITS
from reservoirs.plots.assumptions import Assumption
from reservoirs.records import AF_PER_CFS_DAY
from reservoirs.studies.common.presenting.plant_table import plant_table
from reservoirs.studies.releases.study import ReleaseStudy
from reservoirs.text import counted, listed


def _leaf_sizes(study: ReleaseStudy) -> list[Assumption]:
    """The usual size of a leaf, and then a row for each other size that a method has."""
    given, training_days = study.settings.min_leaf_days, int(study.days.usable.sum())
    labels: dict[int, list[str]] = {}
    for method in study.settings.methods:
        if "min_leaf_days" in study.method_settings(method):
            fewest = leaf_days_of(method, training_days, given)
            labels.setdefault(fewest, []).append(study.method_label(method))
    usual = given or default_leaf_days(training_days)
    basis = "Assumed" if given else "Proposed from the record's length"
    rows = [Assumption("Smallest leaf of a single tree", counted(usual, "day"), basis)]
    return rows * bool(labels) + [
        Assumption(f"Smallest leaf in {listed(names)}", counted(fewest, "day"), "The method's own")
        for fewest, names in labels.items()
        if fewest != usual
    ]


def assumptions(study: ReleaseStudy, found: Mapping[str, Mapping[str, Any]]) -> list[Assumption]:
    """`found` is each method's `ReleaseDetails`."""
    days, settings = study.days, study.settings
    rows = [
        Assumption(
            f"Rules of {study.method_label(method)}",
            f"{counted(details['leaves'], 'rule')}, depth {details['depth']}",
            f"Fitted to {counted(int(days.usable.sum()), 'day')}",
        )
        for method, details in found.items()
        if "leaves" in details
    ]
    inputs = "; ".join(each.label for each in days.inputs)
    rows.append(Assumption("What the release depends on", inputs, "Assumed"))
    rows += _leaf_sizes(study)
    if settings.derive_inflow:
        rows.append(Assumption("Missing inflow", "From storage and outflow", "Derived"))
    if days.closed_loop and days.storage_af is not None:
        greatest = Amount(np.nanmax(days.storage_af), "af")
        balance_cfs = days.series["balance_af"].iloc[LEAD_DAYS:].fillna(0).mean() / AF_PER_CFS_DAY
        spill = Assumption("Storage above which water spills", greatest, "The greatest observed")
        kept = next((each["rules"] for each in found.values() if each.get("rules")), None)
        if full_af := study.full_pool_af(kept):
            basis = "Assumed" if settings.full_pool_af else "The shipped plant's full pool"
            spill = Assumption("Storage above which water spills", Amount(full_af, "af"), basis)
        elif not study.flatters:
            basis = "The greatest observed; the full pool is unknown"
            spill = Assumption("Storage above which the release is raised", greatest, basis)
        basis = "Each month's mean in the training years"
        if study.flatters:
            basis = "Observed day by day, which flatters the scores"
        elif days.losses:
            balance_cfs = -np.array(days.losses.loss_cfs)[days.dates.month - 1].mean()
        losses = Amount(balance_cfs, "cfs")
        rows += [spill, Assumption("Mean gain or loss besides inflow and release", losses, basis)]
        held = {study.plant.title(name) for name in RELEASE_LIMITS if getattr(study.plant, name)}
        for title, value, status, source in plant_table(study.plant).rows:
            if title.lower() in held:
                rows.append(
                    Assumption(title, value, Text.joined(": ", filter(None, [status, source])))
                )
    return rows
