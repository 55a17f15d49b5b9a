"""What must be read beside a batch's comparison: how far it has come, and its studies' warnings."""

from reservoirs.plots.units import Units
from reservoirs.runs.batches.saved import SavedBatch
from reservoirs.studies.common.presenting.like_warnings import Remark, merged
from reservoirs.studies.common.saving.saved import Status


def status_warnings(batch: SavedBatch) -> list[str]:
    accepted = [member for member in batch.members if not member.is_refused]
    ended = sum(member.status in (Status.DONE, Status.FAILED) for member in accepted)
    if ended == len(accepted):
        return []
    rest = "Each case joins as it finishes." if batch.status.active else "Resume it for the rest."
    return [f"This batch is partial: {ended:,} of {len(accepted):,} studies have ended. {rest}"]


def member_warnings(batch: SavedBatch, units: Units) -> list[str]:
    """Each warning once, with the studies that it holds for, and then the runs that failed."""
    remarks = []
    for member in batch.members:
        methods = sorted({row.method_label for row in member.rows}, key=len, reverse=True)
        for warning in map(units.worded, member.warnings):
            method = next((m for m in methods if warning.startswith((f"{m} ", f"{m}:"))), "")
            remarks.append(Remark(warning.removeprefix(method), method, member.label))
        remarks += [
            Remark(f" failed: {units.worded(error)}", row.method_label, member.label)
            for row in member.rows
            if (error := row.values.get("error"))
        ]
    return merged(remarks, [member.label for member in batch.members if member.rows])
