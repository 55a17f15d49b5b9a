"""From a file to a Forecast."""

from io import BytesIO
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from reservoirs.records.files.reading import file_content
from reservoirs.records.forecast import Forecast
from reservoirs.records.options import ReadOptions


def read_forecast(path: str | PathLike[str], options: ReadOptions | None = None) -> Forecast:
    """Read a table with `issued`, `date` and a column for each member."""
    return forecast_from_bytes(file_content(Path(path)), Path(path).name, options)


def forecast_from_bytes(
    content: bytes, filename: str, options: ReadOptions | None = None
) -> Forecast:
    """Read a file's content, as `read_forecast` does."""
    table = pd.read_csv(BytesIO(content))
    valid = pd.to_datetime(table.pop("date"))
    if "issued" not in table:
        table["issued"] = valid.min() - pd.Timedelta(days=1)
    issued = pd.to_datetime(table.pop("issued"))
    places, days = pd.factorize(issued, sort=True)
    leads = (valid - issued).dt.days.to_numpy() - 1
    flow_cfs = np.full((len(days), leads.max() + 1, table.shape[1]), np.nan)
    flow_cfs[places[leads >= 0], leads[leads >= 0]] = table.to_numpy(float)[leads >= 0]
    return Forecast(filename, pd.DatetimeIndex(days).as_unit("us"), flow_cfs)
