"""The file that a routing writes on request: the first scale's steps."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from reservoirs.destinations import check_destination
from reservoirs.studies.common.commands.outputs import SAVED, Writer
from reservoirs.writing import write_whole


def series_output(path: Path, given: Mapping[str, Any]) -> Writer:
    read = [os.fspath(each) for each in given.values() if isinstance(each, str | os.PathLike)]
    check_destination("--series-out", path, (".csv",), read)

    def write(saved: Any) -> None:
        write_whole(path, [saved.study.series_csv().encode()], SAVED)

    return write
