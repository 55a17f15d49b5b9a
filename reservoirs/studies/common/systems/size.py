"""The limit on how long a system of a given size may be run."""

from reservoirs.models.system.description import SystemDescription
from reservoirs.studies.common.settings.base import SettingsError

MAX_CELLS = 30_000_000  # days, times nodes and claims


def check_size(description: SystemDescription, days: int, setting: str = "last") -> None:
    rows = len(description.nodes) + len(description.claims)
    if rows * days > MAX_CELLS:
        problem = f"{rows:,} nodes and claims can be run for {MAX_CELLS // rows:,} days at most."
        raise SettingsError({setting: f"{problem} Choose a shorter period."})
