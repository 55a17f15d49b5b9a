"""The types of input that a study's settings can name, and what a source of them does."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

from reservoirs.models.catchment import demo_catchment
from reservoirs.models.reservoir.description import ReservoirDescription
from reservoirs.models.system.starting import DEMO_SERIES, demo_rivers
from reservoirs.records import (
    MAX_FILE_BYTES,
    RECORD_SUFFIXES,
    ReadOptions,
    Record,
    demo_record,
    read_bytes,
)
from reservoirs.records.demo_forecasts import (
    DEMO_FLOOD,
    demo_flood,
    demo_flood_forecast,
    demo_forecast,
)
from reservoirs.records.files.timed import timed_table_from_bytes
from reservoirs.records.forecast import Forecast
from reservoirs.records.forecast_files.reading import FORECAST_LIMIT, forecast_from_bytes
from reservoirs.records.timed_table import TimedTable

RECORD, TABLE, FORECAST = "record", "table", "forecast"
PLANT = "plant"  # asked for with its record and kept by `Plants`, so it is not in INPUT_TYPES


@dataclass(frozen=True)
class InputType:
    """How one type of input is read. Its values are dataclasses that `to_stored` takes."""

    label: str  # in lower case, as a sentence has it
    value_type: type
    from_bytes: Callable[..., Any]  # of a file's content and name; raises InputError
    suffixes: tuple[str, ...] = RECORD_SUFFIXES  # of the files that a data folder offers
    built_ins: Mapping[str, Callable[[], Any]] = field(default_factory=dict)  # synthetic ones
    of_record: Callable[[Record], Any] | None = None  # if a record can serve as one
    takes_read_options: bool = False  # as a third argument, to answer an AmbiguousFile
    max_bytes: int = MAX_FILE_BYTES

    def read(self, content: bytes, filename: str, options: ReadOptions | None = None) -> Any:
        return self.from_bytes(content, filename, *([options] if self.takes_read_options else []))


@dataclass(frozen=True, eq=False)
class NamedInput:
    """One input, under the name that a study's settings have for it."""

    input_type: str
    name: str
    value: Any


class InputSource(Protocol):
    """Where a study's inputs come from.

    Each method returns the name to keep in the settings, which is never a path, and the input.
    It raises InputError if there is none.
    """

    def find(self, input_type: str, reference: str) -> tuple[str, Any]:
        """An input of one of the INPUT_TYPES."""

    def plant(
        self, reference: str | None, record: Record | None
    ) -> tuple[str | None, ReservoirDescription]:
        """The description with this name or, with no name, the record's own draft."""

    def record(self, reference: str) -> tuple[str, Record]:
        return self.find(RECORD, reference)

    def table(self, reference: str) -> tuple[str, TimedTable]:
        """A record serves as a table too."""
        return self.find(TABLE, reference)


INPUT_TYPES: dict[str, InputType] = {
    RECORD: InputType(
        "record",
        Record,
        read_bytes,
        built_ins={"demo": demo_record, "demo-catchment": demo_catchment},
        takes_read_options=True,
    ),
    TABLE: InputType(
        "table",
        TimedTable,
        timed_table_from_bytes,
        built_ins={DEMO_SERIES: demo_rivers, DEMO_FLOOD: demo_flood},
        of_record=TimedTable.of_record,
        takes_read_options=True,
    ),
    FORECAST: InputType(
        "forecast",
        Forecast,
        forecast_from_bytes,
        built_ins={"demo": demo_forecast, DEMO_FLOOD: demo_flood_forecast},
        max_bytes=FORECAST_LIMIT.size_bytes,
        takes_read_options=True,
    ),
}


def label_of(input_type: str) -> str:
    return PLANT if input_type == PLANT else INPUT_TYPES[input_type].label
