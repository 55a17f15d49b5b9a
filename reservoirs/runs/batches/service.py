"""What pages, commands and scripts do with batches."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from reservoirs.errors import InputError
from reservoirs.records import ReadOptions, Record
from reservoirs.runs.batches.feeder import Feeder
from reservoirs.runs.batches.inputs import BatchInputs
from reservoirs.runs.batches.plan import Case, check_cases
from reservoirs.runs.batches.saved import BatchEntry, Member, SavedBatch
from reservoirs.runs.batches.sources import Lake, lakes_of, pack_settings, unpack_settings
from reservoirs.runs.batches.store import BatchStore, NewMember
from reservoirs.runs.model_files import ModelFiles
from reservoirs.runs.preparing import prepare_study
from reservoirs.runs.run_table import run_rows
from reservoirs.runs.runner import Runner
from reservoirs.runs.sources import Holdings
from reservoirs.runs.store import checked_name
from reservoirs.studies import study_kind
from reservoirs.studies.common.running.external_model import ExternalModelStudy
from reservoirs.studies.common.running.named_inputs import (
    InputSource,
    NamedInputs,
    NamedInputsStudy,
)
from reservoirs.studies.common.running.study import Study
from reservoirs.studies.common.saving.saved import Status
from reservoirs.studies.common.settings.base import MAX_NAME_LENGTH, SettingValues
from reservoirs.text import counted, listed

_TICK_S = 0.1


class Batches:
    """The workspace's batches, and those of them that this process is running."""

    def __init__(
        self,
        store: BatchStore,
        runner: Runner,
        holdings: Holdings,
        model_files: ModelFiles,
    ) -> None:
        self._store, self._runner = store, runner
        self._holdings, self._model_files = holdings, model_files
        self._library, self._plants = holdings.library, holdings.plants
        self._feeders: dict[str, Feeder] = {}
        runner.before_closing(self._close)

    def start(
        self,
        kind: str,
        cases: Sequence[Case],
        name: str = "",
        experiment: str = "",
        from_page: bool = False,
        read_options: ReadOptions | None = None,
        earlier: NamedInputs | None = None,
    ) -> str:
        """Save a batch, start on its members in the background, and return its id.

        `from_page` says that records are the library's keys, and that no setting names a file.
        `earlier` are the inputs of the study that the page's form was filled from.
        """
        if not cases:
            raise InputError("A batch needs at least one lake or value.")
        check_cases(kind, cases)
        study_class = study_kind(kind).study()
        lakes, places = lakes_of(self._library, cases, study_kind(kind).roles, from_page)
        members = [
            NewMember(
                place, case.varied, pack_settings(self._holdings, study_class, case, from_page)
            )
            for case, place in zip(cases, places, strict=True)
        ]
        name = name.strip() or str(cases[0].settings.get("name") or "").strip()
        name = checked_name(name) if name else _default_name(kind, lakes, cases)
        kept = None
        if issubclass(study_class, NamedInputsStudy):
            folder, has_lakes = None if from_page else str(Path.cwd()), study_kind(kind).roles
            inputs = BatchInputs(folder, earlier or NamedInputs(), read_options, not has_lakes)

            def prepare(position: int, source: InputSource) -> object:
                record = lakes[places[position]].read(read_options)
                given = unpack_settings(members[position].settings or b"")
                return prepare_study(self._plants, study_class, record, given, source)

            inputs.fetch(self._holdings, cases, prepare)
            kept = inputs.to_bytes()
        batch_id = self._store.add(kind, name, experiment, lakes, members, read_options, kept)
        self._feed(batch_id)
        return batch_id

    def resume(self, batch_id: str) -> None:
        """Go on with the unfinished members, and try the refused ones again."""
        if (feeder := self._feeders.get(batch_id)) and feeder.stopping.is_set():
            feeder.join()
        self._store.reclaim(batch_id)
        self._feed(batch_id)

    def stop(self, batch_id: str) -> None:
        """Start no more members, and end those under way, keeping what they found."""
        if feeder := self._feeders.get(batch_id):
            feeder.stopping.set()
        self._store.request_stop(batch_id)
        for member in self._store.load(batch_id).members:
            if member.study_id and member.status.active:
                self._runner.stop(member.study_id)

    def wait(self, batch_id: str, on_tick: Callable[[float], None] | None = None) -> SavedBatch:
        """Block until this process has done its part, telling `on_tick` the share done."""
        while (feeder := self._feeders.get(batch_id)) and feeder.is_alive():
            feeder.join(_TICK_S)
            if on_tick:
                on_tick(feeder.fraction_done)
        for member in self.load(batch_id).members:
            if member.study_id and member.status.active:  # a crash may have left its summary to do
                self._runner.wait(member.study_id)
        return self.load(batch_id)

    def seconds_left(self, batch_id: str) -> float | None:
        """An estimate, where this process runs the batch and has made a start."""
        feeder = self._feeders.get(batch_id)
        return feeder.seconds_left if feeder and feeder.is_alive() else None

    def load(self, batch_id: str) -> SavedBatch:
        batch, feeder = self._store.load(batch_id), self._feeders.get(batch_id)
        members = [m if m.rows or not m.study_id else self._with_results(m) for m in batch.members]
        if feeder and feeder.is_alive() and not feeder.stopping.is_set():
            members = [_as_queued(member) for member in members]
        return replace(batch, members=tuple(members), error=feeder.error if feeder else None)

    def entries(self) -> list[BatchEntry]:
        return self._store.entries()

    def has(self, batch_id: str) -> bool:
        return self._store.has(batch_id)

    def batch_of(self, study_id: str) -> str | None:
        """The id of the batch that a study belongs to."""
        return self._store.batch_of(study_id)

    def rename(self, batch_id: str, name: str) -> None:
        self._store.rename(batch_id, name)

    def delete(self, batch_id: str) -> None:
        """Stop the batch, and delete it with its studies."""
        if self._store.has(batch_id):
            self.stop(batch_id)
            self._store.delete(batch_id)

    def _feed(self, batch_id: str) -> None:
        def source() -> InputSource | None:
            kept = self._store.inputs(batch_id)
            return BatchInputs.from_bytes(kept).source(self._holdings) if kept else None

        batch = self._store.load(batch_id)
        prepare = partial(self._prepare, study_kind(batch.kind).study(), cache(source))
        feeder = Feeder(batch, self._store, self._runner, prepare, self._with_results)
        feeder.start()
        self._feeders[batch_id] = feeder

    def _prepare(
        self,
        kind: type[Study[Any]],
        source: Callable[[], InputSource | None],
        record: Record | None,
        given: SettingValues,
    ) -> Study[Any]:
        study = prepare_study(self._plants, kind, record, given, source())
        if isinstance(study, ExternalModelStudy):
            self._model_files.remember(study.model)
        return study

    def _with_results(self, member: Member) -> Member:
        """The member with its study's rows, which are saved once they can no longer change."""
        assert member.study_id
        was_busy = self._runner.tasks_left(member.study_id) > 0
        try:
            saved = self._runner.snapshot(member.study_id)
        except InputError as error:  # damaged or just deleted; the other members still show
            return replace(member, status=Status.FAILED, error=str(error))
        # Some kinds' results are in the summary, which may come after the last run.
        is_summing_up = saved.status is Status.DONE and saved.summary is None
        is_summing_up &= was_busy or self._runner.tasks_left(saved.id) > 0
        member = replace(
            member,
            status=Status.RUNNING if is_summing_up else saved.status,
            error=member.error or next((run.error for run in saved.runs if run.error), None),
            rows=tuple(run_rows(saved)),
            warnings=tuple(saved.warnings),
            fraction_done=saved.fraction_done,
        )
        if saved.status is Status.DONE and saved.summary is not None:
            with suppress(InputError):  # a workspace that cannot be written is only slower
                self._store.save_rows(member)
        return member

    def _close(self) -> None:
        for batch_id, feeder in self._feeders.copy().items():
            if feeder.is_alive():
                feeder.stopping.set()
                with suppress(InputError):
                    self._store.request_stop(batch_id)
                feeder.join()


def _as_queued(member: Member) -> Member:
    """In a resumed batch, a member that was cut short waits for its turn."""
    is_cut_short = member.status is Status.INTERRUPTED
    return replace(member, status=Status.QUEUED) if is_cut_short else member


def _default_name(kind: str, lakes: Sequence[Lake], cases: Sequence[Case]) -> str:
    where = counted(len(lakes), "lake") if len(lakes) > 1 else lakes[0].label
    varied = list(dict.fromkeys(key for case in cases for key in case.varied))
    name = where or study_kind(kind).title
    return (f"{name}, varying {listed(varied)}" if varied else name)[:MAX_NAME_LENGTH]
