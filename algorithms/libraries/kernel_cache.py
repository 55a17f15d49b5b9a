"""Makes numba take a damaged file of its cache for a missing one, and so compile again.

numba does not flush these files, so a power cut can leave them empty or cut short. It has no
public hook for reading them.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any

from numba.core.caching import IndexDataCacheFile


def tolerate_damaged_files() -> None:
    for name, nothing in (("_load_index", dict), ("_load_data", lambda: None)):
        if read := getattr(IndexDataCacheFile, name, None):
            setattr(IndexDataCacheFile, name, _or_else(read, nothing))


def _or_else(read: Callable[..., Any], nothing: Callable[[], Any]) -> Callable[..., Any]:
    @wraps(read)
    def read_if_whole(*arguments: Any) -> Any:
        try:
            return read(*arguments)
        except OSError:  # numba has its own answer to these
            raise
        except Exception:  # unpickling damaged bytes can raise almost anything
            return nothing()

    return read_if_whole
