"""Gives a reader spoilt files, each under a cap on time and memory."""

import contextlib
import random
import resource
import signal
import traceback
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from reservoirs.errors import InputError

CPU_SECONDS = 20  # a case takes milliseconds, so this catches only what would never end
MORE_BYTES = 1_000_000_000


@dataclass(frozen=True)
class Reader:
    """`read` takes a file's path. It must read every seed, and may assert what it has read."""

    read: Callable[[Path], object]
    seeds: Callable[[], Sequence[bytes]]
    spoilers: Sequence[Callable[[bytes, random.Random], bytes]]
    suffix: str
    cases: int


class OutOfTime(BaseException):
    """No reader can catch this as damage."""


@contextlib.contextmanager
def capped(cpu_seconds=CPU_SECONDS):
    """Time is checked between Python's steps. Memory is capped on Linux only."""

    def stop(*_):
        raise OutOfTime

    limits = resource.getrlimit(resource.RLIMIT_AS)
    with contextlib.suppress(OSError, ValueError):
        used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + MORE_BYTES, limits[1]))
    handler = signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, cpu_seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, handler)
        resource.setrlimit(resource.RLIMIT_AS, limits)


def outcome(read, path, cpu_seconds=CPU_SECONDS):
    """Either "read" or "refused". Anything else is raised."""
    try:
        with capped(cpu_seconds):
            read(path)
    except InputError as refusal:
        if isinstance(refusal.__context__, MemoryError):
            raise refusal.__context__ from None
        if not 20 < len(str(refusal)) < 3000:
            raise AssertionError(f"No one could read this refusal: {refusal}") from None
        return "refused"
    return "read"


def spoilt(reader, seeds, rng):
    content = rng.choice(seeds)
    for _ in range(rng.choice((1, 1, 1, 2, 3))):
        # A file may be too spoilt to parse, or a value one that its format cannot hold.
        with contextlib.suppress(Exception):
            content = rng.choice(reader.spoilers)(content, rng)
    return content


def fuzz(reader, folder, seed=0, scale=1):
    """The count of each outcome, and a report on each distinct fault, whose file is kept."""
    seeds, counts, faults = reader.seeds(), Counter(), {}
    for number, content in enumerate(seeds):  # imports and compiling happen here, uncapped
        (path := folder / f"seed-{number}{reader.suffix}").write_bytes(content)
        reader.read(path)
    for number in range(round(reader.cases * scale)):
        path = folder / f"case-{number}{reader.suffix}"
        path.write_bytes(spoilt(reader, seeds, random.Random(f"{seed} {number}")))
        try:
            counts[outcome(reader.read, path)] += 1
        except (Exception, OutOfTime) as error:
            frames = traceback.extract_tb(error.__traceback__)
            own = [frame for frame in frames if "site-packages" not in frame.filename][-2:]
            place = "".join(traceback.format_list(own))
            faults.setdefault((type(error), place), f"{path}\n{place}{error!r:.300}")
        else:
            path.unlink()
    return counts, list(faults.values())
