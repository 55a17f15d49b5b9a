"""History's lines: each study that stands alone, and each batch with its members under it."""

from collections import defaultdict
from dataclasses import dataclass

from reservoirs.dashboard.history_search import matches
from reservoirs.runs.batches.saved import BatchEntry
from reservoirs.runs.workspace import Workspace
from reservoirs.studies.common.saving.saved import Status, StudyEntry


@dataclass(frozen=True)
class Line:
    """For a batch, `entry` sums up its studies, and `members` are those that the search found."""

    entry: StudyEntry
    batch: BatchEntry | None = None
    members: tuple[StudyEntry, ...] = ()
    done_count: int = 0
    is_found_within: bool = False  # only its members match the search, so it starts open


def history_lines(workspace: Workspace, search: str) -> list[Line]:
    """The lines that hold every word of the search, newest first."""
    studies: dict[str | None, list[StudyEntry]] = defaultdict(list)
    for entry in workspace.store.entries():
        studies[entry.batch_id].append(entry)
    lines = [Line(entry) for entry in studies[None] if matches(entry, search)]
    for batch in workspace.batches.entries():
        members = studies[batch.id][::-1]
        whole, done = _summed(batch, members), sum(each.status is Status.DONE for each in members)
        if matches(whole, search):
            lines.append(Line(whole, batch, tuple(members), done))
        elif found := tuple(each for each in members if matches(each, search)):
            lines.append(Line(whole, batch, found, done, is_found_within=True))
    return sorted(lines, key=lambda line: line.entry.created, reverse=True)


def _summed(batch: BatchEntry, members: list[StudyEntry]) -> StudyEntry:
    budgets = {each.budget for each in members}
    return StudyEntry(
        batch.id,
        batch.kind,
        batch.name,
        "Batch",
        batch.created,
        batch.status,
        tuple(dict.fromkeys(method for each in members for method in each.methods)),
        sum(each.run_count for each in members),
        budgets.pop() if len(budgets) == 1 else None,
    )
