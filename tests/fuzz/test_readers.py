import os
import sys

import pytest

from tests.fuzz.fuzzing import MORE_BYTES, OutOfTime, Reader, fuzz, outcome
from tests.fuzz.mutating import spoil_token
from tests.fuzz.readers import READERS

SEED = int(os.environ.get("HEADRACE_FUZZ_SEED", "0"))
SCALE = float(os.environ.get("HEADRACE_FUZZ_SCALE", "1"))


@pytest.mark.parametrize("name", READERS)
def test_a_spoilt_file_is_read_or_refused(name, tmp_path):
    counts, faults = fuzz(READERS[name], tmp_path, SEED, SCALE)
    print(name, dict(counts))
    if faults:
        pytest.fail("\n\n".join(faults), pytrace=False)
    assert counts["refused"], "No file was spoilt enough to be refused."


def test_a_crash_is_reported_once_and_its_file_is_kept(tmp_path):
    reader = Reader(lambda path: int(path.read_bytes()), lambda: [b"12"], [spoil_token], ".txt", 20)
    _, [fault] = fuzz(reader, tmp_path)
    assert "ValueError" in fault
    assert (tmp_path / fault.splitlines()[0]).exists()


def test_a_reader_that_never_ends_is_stopped():
    def spin(_):
        while True:
            pass

    with pytest.raises(OutOfTime):
        outcome(spin, None, cpu_seconds=0.02)


@pytest.mark.skipif(sys.platform != "linux", reason="memory is capped on Linux only")
def test_a_reader_that_takes_too_much_memory_is_stopped():
    with pytest.raises(MemoryError):
        outcome(bytes, 2 * MORE_BYTES)
