"""Starts a batch's members a few at a time, so that memory does not grow with their number."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from reservoirs.errors import InputError
from reservoirs.records import Record
from reservoirs.runs.batches.saved import Member, SavedBatch, varied_text
from reservoirs.runs.batches.sources import Lake, unpack_settings
from reservoirs.runs.batches.store import BatchStore, MemberSource
from reservoirs.runs.database import WorkspaceError
from reservoirs.runs.runner import Runner
from reservoirs.runs.store import Membership
from reservoirs.studies.common.running.study import Study
from reservoirs.studies.common.saving.saved import Status
from reservoirs.studies.common.settings.base import SettingValues

_TICK_S = 0.05
_LOOK_FOR_STOP_EVERY_S = 0.5
_log = logging.getLogger(__name__)

Prepare = Callable[[Record | None, SettingValues], Study[Any]]


class Feeder(threading.Thread):
    """Keeps the runner's queue just longer than it is wide, until the batch is done or stopped."""

    def __init__(
        self,
        batch: SavedBatch,
        store: BatchStore,
        runner: Runner,
        prepare: Prepare,
        when_ended: Callable[[Member], object],
    ) -> None:
        super().__init__(name="batch", daemon=True)
        self.stopping = threading.Event()
        self.error: str | None = None
        self._id, self._store, self._runner = batch.id, store, runner
        self._prepare, self._when_ended = prepare, when_ended
        self._waiting = deque(each for each in batch.members if each.status is not Status.DONE)
        self._under_way: dict[str, Member] = {}
        self._member_count, self._to_do = len(batch.members), len(self._waiting)
        self._ended = 0
        self._started_s = self._looked_s = time.monotonic()
        self._latest: tuple[Lake, Record | None] | None = None

    @property
    def _members_done(self) -> float:
        return self._ended + sum(map(self._runner.fraction_done, self._under_way.copy()))

    @property
    def fraction_done(self) -> float:
        return 1 - (self._to_do - self._members_done) / max(self._member_count, 1)

    @property
    def seconds_left(self) -> float | None:
        if not (done := self._members_done):
            return None
        return (time.monotonic() - self._started_s) * (self._to_do - done) / done

    def run(self) -> None:
        try:
            self._feed()
        except Exception as error:
            _log.debug("Batch %s could not go on", self._id, exc_info=True)
            self.error = str(error) or type(error).__name__
        finally:
            self._latest = None
            with suppress(InputError):  # then it shows as running until this process ends
                self._store.release(self._id)

    def _feed(self) -> None:
        while self._waiting or self._under_way:
            left = {each: self._runner.tasks_left(each) for each in self._under_way}
            for study_id in (each for each, count in left.items() if not count):
                self._when_ended(self._under_way[study_id])
                del self._under_way[study_id]
                self._ended += 1
            if self._should_stop():
                for study_id in self._under_way:
                    self._runner.stop(study_id)
                for study_id in self._under_way:
                    self._runner.wait(study_id)
                return
            if self._waiting and sum(left.values()) <= self._runner.width:
                self._take_up(self._waiting.popleft())
            elif self._under_way:
                self.stopping.wait(_TICK_S)

    def _should_stop(self) -> bool:
        if time.monotonic() - self._looked_s > _LOOK_FOR_STOP_EVERY_S:
            self._looked_s = time.monotonic()
            if self._store.should_stop(self._id):  # another process may have asked
                self.stopping.set()
        return self.stopping.is_set()

    def _take_up(self, member: Member) -> None:
        try:
            study_id = self._resume(member.study_id) if member.study_id else self._start(member)
        except WorkspaceError:
            raise
        except Exception as error:  # one lake's fault must not end the others
            if not isinstance(error, InputError):
                _log.exception("Batch %s could not prepare %s", self._id, member.label)
            self._store.save_error(self._id, member.position, str(error) or type(error).__name__)
            study_id = None
        if study_id:
            self._under_way[study_id] = replace(member, study_id=study_id)
        else:
            self._ended += 1

    def _resume(self, study_id: str) -> str:
        if not self._runner.snapshot(study_id).status.active:  # else it was resumed by itself
            self._runner.resume(study_id)
        return study_id

    def _start(self, member: Member) -> str | None:
        if (source := self._store.source(self._id, member.position)) is None:
            return None
        study = self._prepare(self._record(source), unpack_settings(source.settings))
        if self.stopping.is_set() or self._store.should_stop(self._id):
            return None
        place = Membership(self._id, member.position, varied_text(member.varied))
        return self._runner.start(study, source.lake.key, membership=place)

    def _record(self, source: MemberSource) -> Record | None:
        """A lake's members follow each other, so its file is read once."""
        if self._latest is None or self._latest[0] != source.lake:
            self._latest = source.lake, source.lake.read(source.read_options)
        return self._latest[1]
