"""The flood curve and pools that an agency publishes for a lake, as they travel with its record."""

from typing import NamedTuple

POOL_LABELS = {"flood_curve": "Flood curve", "full_pool": "Full pool", "dead_pool": "Dead pool"}
LEVEL_SOURCE = "USACE level"  # how each pool's `source` begins


class PublishedPool(NamedTuple):
    """`name` is a key of `POOL_LABELS`. A seasonal flood curve has 365 values, the rest one."""

    name: str
    source: str
    storage_af: tuple[float, ...]
