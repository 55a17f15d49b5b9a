"""Checks each agency's client against its live service, and prints what differs.

    python -m benchmarks.live_sources [AGENCY ...]

It needs a network, makes a few small requests, and leaves the workspace alone. The expected values
are those of recorded replies, so a revision by the agency also shows as a difference.
"""

import math
import sys
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from reservoirs.errors import InputError
from reservoirs.records import ROLES
from reservoirs.records.agencies import download
from reservoirs.records.agencies.registry import REGISTRY, agency_named
from reservoirs.records.agencies.service import AgencyClient, is_retry

LAKE = ("inflow", "outflow", "storage", "elevation")
LEAST_SHARE = 0.8  # of the period's days


@dataclass(frozen=True)
class Check:
    agency: str
    station: str
    first: str
    last: str
    roles: tuple[str, ...]
    values: dict[tuple[str, str], float] = field(default_factory=dict)  # by role and day


SHASTA_LEVEL = {("elevation", "2026-11-16"): 971.25}
CHECKS = (
    Check(
        "cdec",
        "SHA",
        "2026-11-10",
        "2026-11-20",
        LAKE,
        SHASTA_LEVEL | {("storage", "2026-11-16"): 2_249_198},
    ),
    Check("usace", "SWT/ELDR", "2020-06-01", "2020-06-10", LAKE),
    Check(
        "usgs",
        "01375000",
        "2026-01-01",
        "2026-07-31",
        ("inflow",),
        {("inflow", "2026-01-09"): 95.9, ("inflow", "2026-07-13"): 252},
    ),
    Check("rise", "471", "2026-11-10", "2026-11-16", ("storage", "elevation"), SHASTA_LEVEL),
    Check(
        "rise", "3514", "2026-11-13", "2026-11-21", LAKE[1:], {("storage", "2026-11-16"): 7_057_750}
    ),
)


def differences(check: Check) -> list[str]:
    retries: list[str] = []
    try:
        with TemporaryDirectory() as folder:
            record = download(
                check.agency,
                check.station,
                Path(folder),
                first=check.first,
                last=check.last,
                on_request=retries.append,
            )
    except InputError as error:
        return [str(error)]
    for sentence in filter(is_retry, retries):
        print(f"  {sentence}")
    columns = [role.column for role in ROLES.values()]
    frame = record.frame.reindex(pd.date_range(check.first, check.last), columns=columns)
    found = [
        f"{role} has {count} of {len(frame)} days."
        for role in check.roles
        if (count := frame[ROLES[role].column].count()) < LEAST_SHARE * len(frame)
    ]
    for (role, day), expected in check.values.items():
        if not math.isclose(value := frame[ROLES[role].column][day], expected, rel_tol=1e-6):
            found.append(f"{role} on {day} is {value:,}, and was recorded as {expected:,}.")
    return found


def main(names: list[str]) -> int:
    has_differed = False
    for agency in [agency_named(name) for name in names] or REGISTRY:
        checks = [check for check in CHECKS if check.agency == agency.name]
        if not checks:
            print(f"{agency.label} has no check.")
        for check in checks:
            print(f"{agency.label} {check.station} at {AgencyClient(agency.endpoint).root}")
            found = differences(check)
            print("\n".join(f"  DIFFERS: {line}" for line in found) or "  as expected")
            has_differed |= bool(found)
    return int(has_differed)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
