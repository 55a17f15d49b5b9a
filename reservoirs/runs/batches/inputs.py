"""The named inputs of a batch's members, fetched when it starts and kept with it."""

import re
import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from reservoirs.errors import InputError
from reservoirs.models.reservoir.description import ReservoirDescription
from reservoirs.records import ReadOptions, Record
from reservoirs.runs.batches.plan import Case
from reservoirs.runs.damage import DAMAGE_ERRORS
from reservoirs.runs.given_inputs import given_in, texts_in
from reservoirs.runs.packing import pack, unpack
from reservoirs.runs.sources import FileSource, Holdings, PageSource
from reservoirs.studies.common.running.input_types import PLANT, InputSource, NamedInput
from reservoirs.studies.common.running.named_inputs import NamedInputs
from reservoirs.studies.common.saving.stored import from_stored, to_stored

_LETTER = re.compile(r"[^\W\d]")


@dataclass(frozen=True, eq=False)
class BatchInputs:
    """What was fetched, by type and reference, and how to look for anything else."""

    folder: str | None  # from which paths start; None if a page started the batch
    earlier: NamedInputs = field(default_factory=NamedInputs)  # as a `PageSource` has them
    read_options: ReadOptions | None = None
    options_for_all: bool = False
    fetched: dict[str, NamedInput] = field(default_factory=dict)
    refusals: dict[str, str] = field(default_factory=dict)  # of a script's own values

    def to_bytes(self) -> bytes:
        return zlib.compress(pack(to_stored(self)), 1)

    @classmethod
    def from_bytes(cls, content: bytes) -> "BatchInputs":
        try:
            return from_stored(cls, unpack(zlib.decompress(content)))
        except (*DAMAGE_ERRORS, zlib.error) as error:
            raise InputError("This batch's inputs are damaged. Start it again.") from error

    def source(self, holdings: Holdings) -> InputSource:
        return _KeptFirst(self, self._live(holdings))

    def fetch(
        self,
        holdings: Holdings,
        cases: Sequence[Case],
        prepare: Callable[[int, InputSource], object],
    ) -> None:
        """Fetch what the cases name. Only preparing one, by its position, tells what that is."""
        done: set[frozenset[str]] = set()
        for position, case in enumerate(cases):
            # Cases that differ only in their numbers and lakes name the same inputs.
            words = frozenset(filter(_LETTER.search, texts_in(case.settings)))
            if words not in done:
                live = self._live(holdings)
                if isinstance(live, FileSource):
                    live = replace(live, given=given_in(case.settings))
                with suppress(InputError):  # the member will say so
                    prepare(position, _KeptFirst(self, live))
                    done.add(words)

    def _live(self, holdings: Holdings) -> FileSource | PageSource:
        if self.folder is None:
            return PageSource(holdings, self.earlier)
        return FileSource(holdings, {}, self.read_options, self.options_for_all, Path(self.folder))


@dataclass(frozen=True)
class _KeptFirst(InputSource):
    """Adds to a batch's inputs whatever they lack."""

    kept: BatchInputs
    live: FileSource | PageSource

    def find(self, input_type: str, reference: str) -> tuple[str, Any]:
        return self._kept(input_type, reference, lambda: self.live.find(input_type, reference))

    def plant(
        self, reference: str | None, record: Record | None
    ) -> tuple[str | None, ReservoirDescription]:
        is_own = isinstance(self.live, FileSource) and reference and self.live.holds(reference)
        if reference and (is_own or _key(PLANT, reference) in self.kept.fetched):
            return self._kept(PLANT, reference, lambda: self.live.plant(reference, record))
        return self.live.plant(reference, record)  # the workspace's depend on the record

    def _kept(
        self, input_type: str, reference: str, fetch: Callable[[], tuple[Any, Any]]
    ) -> tuple[str, Any]:
        key, fetched = _key(input_type, reference), self.kept.fetched
        if key in self.kept.refusals:
            raise InputError(self.kept.refusals[key])
        if key not in fetched:
            try:
                fetched[key] = NamedInput(input_type, *fetch())
            except InputError as error:
                if isinstance(self.live, FileSource) and reference in self.live.given:
                    self.kept.refusals[key] = str(error)  # a file is tried again on resuming
                raise
        return fetched[key].name, fetched[key].value


def _key(input_type: str, reference: str) -> str:
    return f"{input_type}:{reference}"
