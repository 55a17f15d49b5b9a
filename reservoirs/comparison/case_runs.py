"""The runs of a batch, or of some studies, sorted into cases and the columns that compete."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from reservoirs.comparison.pooling import distinguishing_note
from reservoirs.comparison.varied import VariedSetting, varied_settings
from reservoirs.errors import InputError
from reservoirs.plots.labels import labelled
from reservoirs.plots.units import Units
from reservoirs.runs.batches.saved import Member, SavedBatch
from reservoirs.runs.run_table import RunRow, run_rows
from reservoirs.studies.common.saving.saved import SavedStudy, Status

METHODS = "method"  # in place of a varied setting's name: the columns are the methods
MAX_COLUMNS = 30
REFUSED, UNFINISHED = "Refused", "Unfinished"


@dataclass
class Case:
    """One lake, period or setting, with the runs of each column."""

    label: str
    lake: str  # cases that share one are not independent; empty without a record
    runs: dict[str, list[RunRow]] = field(default_factory=dict)
    # Column -> why some of its runs are absent, in a word and in full. "" stands for them all.
    absent: dict[str, tuple[str, str]] = field(default_factory=dict)
    budgets: set[int] = field(default_factory=set)

    def add(self, column: str, row: RunRow) -> None:
        """A seed that is repeated counts once, by a finished run if there is one."""
        runs = self.runs.setdefault(column, [])
        twin = next((n for n, each in enumerate(runs) if each.seed == row.seed), None)
        if twin is None:
            runs.append(row)
        elif runs[twin].values.get("status") != Status.DONE:
            runs[twin] = row


@dataclass(frozen=True)
class CaseSource:
    """One problem of one saved study, from which a panel can be drawn."""

    label: str
    study_id: str
    case: str

    @property
    def key(self) -> str:
        return f"{self.study_id} {self.case}".strip()


@dataclass(frozen=True)
class CaseRuns:
    """Cases against columns, which are methods or the values of one setting."""

    kind: str
    name: str
    cases: list[Case]
    sources: list[CaseSource]
    columns_by: str = METHODS
    column_choices: Mapping[str, str] = field(default_factory=lambda: {METHODS: "Methods"})
    column_order: Sequence[str] = ()

    @property
    def columns(self) -> list[str]:
        found = (column for case in self.cases for column in case.runs)
        return list(dict.fromkeys([*self.column_order, *found]))

    @property
    def rows(self) -> list[RunRow]:
        return [row for case in self.cases for runs in case.runs.values() for row in runs]

    @property
    def noun(self) -> str:
        return "method" if self.columns_by == METHODS else "setting"

    def name_of_part(self, count: int) -> str:
        """The subtitle of a figure that draws `count` of the cases."""
        total = len(self.sources)
        return f"{self.name}: {count} of {total:,} cases" if count < total else self.name


def runs_of_batch(batch: SavedBatch, columns: str | None, units: Units) -> CaseRuns:
    """From the stored rows alone. `columns` is METHODS or a varied setting; None chooses."""
    varied = varied_settings(batch, units)
    methods = {row.method for member in batch.members for row in member.rows}
    choices = {METHODS: "Methods"} | {
        each.key: each.title
        for each in varied
        if not each.chooses_methods and 1 < len(each.values) <= MAX_COLUMNS
    }
    if columns is None:
        # Of a lone method, the question is what the setting does.
        settings = [each.key for each in varied if each.key in choices and not each.is_seed]
        is_lone = len(methods) == 1 and not any(each.chooses_methods for each in varied)
        columns = settings[0] if settings and is_lone else METHODS
    if columns not in choices:
        raise InputError(f"The columns cannot be '{columns}'. Choose from {', '.join(choices)}.")
    across = next((each for each in varied if each.key == columns), None)
    # Other seeds are repeats, and other lists of methods are more columns of the same case.
    apart = [s for s in varied if s is not across and not (s.chooses_methods or s.is_seed)]
    lakes = _lake_names(batch)
    several_lakes = len(set(lakes)) > 1

    def label(lake: str, *parts: str) -> str:
        return ", ".join(filter(None, [lake * (several_lakes or not any(parts)), *parts]))

    groups: dict[tuple[str, str], dict[tuple[str, str], Case]] = {}
    waiting, sources = [], []
    for member, lake in zip(batch.members, lakes, strict=True):
        settings_text = _worded(apart, member)
        group = groups.setdefault((lake, settings_text), {})
        column = _worded([across], member) if across else ""
        periods = _periods(member.rows)
        for row in member.rows:
            key = (periods[row.case], row.method_label if across and len(methods) > 1 else "")
            name = label(lake, key[0], settings_text, key[1]) or row.case_label
            group.setdefault(key, Case(name, lake)).add(column or row.method_label, row)
        if not member.rows:
            waiting.append((member, lake, settings_text, column))
        elif member.study_id:
            every = _worded(varied, member)
            sources += [
                CaseSource(label(lake, period, every) or batch.name, member.study_id, case)
                for case, period in periods.items()
            ]
    for member, lake, settings_text, column in waiting:
        if not (group := groups[lake, settings_text]):
            group["", ""] = Case(label(lake, settings_text) or batch.name, lake)
        for case in group.values():
            case.absent[column] = (REFUSED if member.is_refused else UNFINISHED, member.error or "")
    cases = [case for group in groups.values() for case in group.values()]
    order = list(across.worded.values()) if across else []
    synthetic = any(row.values.get("synthetic") for each in batch.members for row in each.rows[:1])
    name = labelled(batch.name, synthetic)
    return CaseRuns(batch.kind, name, cases, sources, columns, choices, order)


def runs_of_studies(studies: Sequence[SavedStudy]) -> CaseRuns:
    """A case for each problem, with the runs of every study that solves it."""
    problems: list[tuple[dict[str, object], list[tuple[SavedStudy, str]]]] = []
    numbered = Counter(_own_label(saved, case) for saved in studies for case in saved.study.cases)
    sources = {}
    for number, saved in enumerate(studies, start=1):
        for case in saved.study.cases:
            identity, label = saved.study.problem_identity(case), _own_label(saved, case)
            if (solvers := next((s for known, s in problems if known == identity), None)) is None:
                problems.append((identity, solvers := []))
            solvers.append((saved, case))
            label = f"{number}. {label}" if numbered[label] > 1 else label
            sources[saved.id, case] = CaseSource(label, saved.id, case)
    rows = {saved.id: run_rows(saved) for saved in studies}
    labels = [_own_label(*solvers[0]) for _, solvers in problems]
    cases = []
    for label, (_, solvers) in zip(labels, problems, strict=True):
        first, its_case = solvers[0]
        label = label if labels.count(label) == 1 else sources[first.id, its_case].label
        cases.append(_pooled(label, solvers, rows))
    study = studies[0].study
    name = labelled(f"{study.label} cases", any(each.study.synthetic for each in studies))
    return CaseRuns(study.kind, name, cases, list(sources.values()))


def _pooled(
    label: str, solvers: Sequence[tuple[SavedStudy, str]], rows: Mapping[str, list[RunRow]]
) -> Case:
    """One problem's case. A method has a column for each of its sets of settings there."""
    record = solvers[0][0].study.record
    pooled = Case(label, record.name if record else "")
    found = [
        (saved, row, saved.study.method_settings(row.method))
        for saved, case in solvers
        for row in rows[saved.id]
        if row.case == case
    ]
    variants: dict[str, list[tuple[dict[str, object], str]]] = {}
    for saved, row, settings in found:
        if all(settings != known for known, _ in variants.setdefault(row.method, [])):
            variants[row.method].append((settings, saved.name))
    for _, row, settings in found:
        every = [known for known, _ in variants[row.method]]
        notes = [distinguishing_note(known, every, name) for known, name in variants[row.method]]
        note = notes[place := every.index(settings)]
        note = f"{note}, {place + 1}" if notes.count(note) > 1 else note
        pooled.add(f"{row.method_label} ({note})" if note else row.method_label, row)
        if "budget" in settings and solvers[0][0].study.is_searched(row.method):
            pooled.budgets.add(settings["budget"])
    return pooled


def _own_label(saved: SavedStudy, case: str) -> str:
    is_named = saved.name != saved.study.subject and len(saved.study.cases) == 1
    return saved.name if is_named else saved.study.cases[case]


def _lake_names(batch: SavedBatch) -> list[str]:
    """Each member's lake. Two lakes of one name are numbered, so that they stay two cases."""
    seen, names = Counter[object](), []
    for member in batch.members:
        seen[key := (member.record, *member.varied.items())] += 1
        names.append(member.record if seen[key] == 1 else f"{member.record} ({seen[key]})".strip())
    return names


def _periods(rows: Sequence[RunRow]) -> dict[str, str]:
    """Case -> its label without the record's name. A study's only case needs none."""
    labels = {row.case: row.case_label for row in rows}
    if len(labels) == 1:
        return dict.fromkeys(labels, "")
    starts = {label.rpartition(", ")[0] for label in labels.values()}
    shared = f"{starts.pop()}, " if len(starts) == 1 else ""
    own = {case: label.removeprefix(shared) for case, label in labels.items()}
    return {case: label[:1].upper() + label[1:] for case, label in own.items()}


def _worded(settings: Sequence[VariedSetting], member: Member) -> str:
    own = (each for each in settings if each.key in member.varied)
    return ", ".join(each.worded[member.varied[each.key]] for each in own)
