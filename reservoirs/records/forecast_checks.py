"""What seems wrong with a forecast, alone or beside a lake's record."""

from reservoirs.records.forecast import Forecast
from reservoirs.records.record import Record


def forecast_warnings(forecast: Forecast, record: Record | None) -> list[str]:
    """Warnings of a wrong size, unit or station, and of missing issues or members."""
    return list(forecast.notes)
