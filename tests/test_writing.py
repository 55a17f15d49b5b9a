"""A file is replaced only when whole, and stays the kind of file that it was."""

import errno
import os
import stat
import subprocess
import sys
from pathlib import Path

import pytest

from reservoirs.errors import InputError
from reservoirs.writing import write_whole

ROOT = Path(__file__).parents[1]
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs links, modes and devices")


@pytest.fixture
def old(tmp_path):
    (path := tmp_path / "rules.json").write_text("old")
    return path


def test_a_disk_that_fills_part_way_leaves_the_old_file(old):
    def parts():
        yield b"half"
        raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(InputError, match=r"No space left on device\. Try again\."):
        write_whole(old, parts(), "Try again.")
    assert old.read_text() == "old"
    assert list(old.parent.iterdir()) == [old]


@posix
def test_a_link_and_permissions_are_kept(old):
    old.chmod(0o640)
    (link := old.with_name("link.json")).symlink_to(old)
    write_whole(link, [b"ne", b"w"], "")
    assert link.is_symlink()
    assert (old.read_text(), stat.S_IMODE(old.stat().st_mode)) == ("new", 0o640)


@posix
def test_a_read_only_file_is_refused(old, monkeypatch):
    old.chmod(0o444)
    if os.geteuid() == 0:  # whom no permission binds, so answer as for its owner
        monkeypatch.setattr(os, "access", lambda path, _: bool(path.stat().st_mode & stat.S_IWUSR))
    with pytest.raises(InputError, match="Permission denied"):
        write_whole(old, [b"new"], "")


@posix
def test_a_pipe_and_standard_output_are_written_to(tmp_path, capfd):
    os.mkfifo(pipe := tmp_path / "pipe.csv")
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_whole(pipe, [b"new"], "")
        assert reader.read() == b"new"
    os.write(1, b"before, ")
    write_whole(Path("/dev/stdout"), [b"after"], "")
    assert capfd.readouterr().out == "before, after"


def test_a_killed_writers_draft_is_cleared_away_and_a_live_ones_is_not(old):
    for name in (".headrace-0123abcd.part", "mine.part"):
        old.with_name(name).write_text("half")

    def parts():
        yield b"ne"
        write_whole(old.with_name("other.json"), [b"meanwhile"], "")
        yield b"w"

    write_whole(old, parts(), "")
    assert old.read_text() == "new"
    assert {path.name for path in old.parent.iterdir()} == {old.name, "other.json", "mine.part"}


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize("reason", ["No space left on device", "Broken pipe"])
def test_standard_output_that_fails_gives_a_message(reason):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "wb") as pipe, Path("/dev/full").open("wb") as full:
        ended = subprocess.run(
            [sys.executable, "-m", "reservoirs.cli", "--version"],
            stdout=pipe if reason == "Broken pipe" else full,
            stderr=subprocess.PIPE,
            text=True,
            cwd=ROOT,
        )
    (message,) = ended.stderr.splitlines()
    assert message.startswith(f"Error: Cannot write to standard output: {reason}.")
    assert ended.returncode == 2


@posix
def test_unbuffered_output_that_is_cut_part_way_gives_a_message():
    command = [sys.executable, "-u", "-m", "reservoirs.cli", "inspect", "demo", "--csv"]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdout=pipe, stderr=pipe, text=True, cwd=ROOT) as process:
        assert process.stdout.readline().startswith("date,")
        process.stdout.close()
        assert process.stderr.read().startswith("Error: Cannot write to standard output")
    assert process.returncode == 2
