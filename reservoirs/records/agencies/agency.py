"""What Headrace needs of an agency. A new one subclasses `Agency` and joins the registry."""

from collections.abc import Mapping, Sequence
from typing import Protocol

from reservoirs.records.agencies.cache import DateRange, StationCache
from reservoirs.records.agencies.pages import SavedReply
from reservoirs.records.agencies.plan import DownloadPlan
from reservoirs.records.agencies.series import AgencySeries
from reservoirs.records.agencies.service import AgencyClient, Endpoint
from reservoirs.records.agencies.stations import Station, catalogued, match_stations
from reservoirs.records.options import ReadContext
from reservoirs.records.record import Record


class Agency(Protocol):
    """A source of daily records. Only `name`, `endpoint` and `plan` have no default."""

    name: str  # as the command line takes it
    endpoint: Endpoint
    id_hint: str = "its id"
    has_search: bool = False  # `search` asks the service
    has_series: bool = False  # the user can choose among the series of `list_series`
    has_gauges: bool = False  # its "inflow" is a river's discharge, whose role the user gives

    @property
    def label(self) -> str:
        return self.endpoint.label

    def plan(
        self,
        service: AgencyClient,
        station_id: str,
        period: DateRange,
        cache: StationCache,
        asked: Mapping[str, str],
    ) -> DownloadPlan:
        """The requests that fetch a station. `asked` names the series that the user chose."""

    def station_id(self, text: str) -> str:
        """The one spelling of a typed id or of a downloaded record's name. Raises InputError."""
        return text

    def stations(self) -> Sequence[Station]:
        """The stations that are known without asking the service."""
        return catalogued(self.name)

    def find(self, text: str) -> list[Station]:
        """The stations that `text` could name, without asking the service."""
        return match_stations(text, self.stations())

    def search(self, text: str) -> list[Station]:
        return self.find(text)

    def list_series(self, service: AgencyClient, station_id: str) -> dict[str, list[str]]:
        """The ids of the series that could fill each role, the proposal first."""
        return {}

    def merge_reasons(self, reasons: list[str], plan: DownloadPlan) -> list[str]:
        """The sentences on series that were passed over, as the user should read them."""
        return reasons

    def complete(self, service: AgencyClient, record: Record, cache: StationCache) -> Record:
        """The downloaded record, with whatever the agency knows of the lake beside its series."""
        return record

    def recognizes(self, head: str) -> bool:
        """Whether a file begins as one of this agency's replies does."""
        return False

    def read_saved(self, replies: Sequence[SavedReply], reading: ReadContext) -> list[AgencySeries]:
        """The series in the files that `recognizes` accepted."""
        return []
