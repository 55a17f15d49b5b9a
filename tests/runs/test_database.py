import os
import shutil
import sqlite3
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from reservoirs.runs import database
from reservoirs.runs.database import Database, WorkspaceError
from reservoirs.runs.owners import Owners

READ_THEN_WRITE = """
import sys
from pathlib import Path
from reservoirs.runs.database import Database, WorkspaceError
for path in sys.argv[1:]:
    try:
        with Database(Path(path)).connect() as connection:
            print(connection.execute("SELECT name FROM plants").fetchone()[0], end=": ")
            connection.execute("DELETE FROM plants")
    except WorkspaceError as error:
        print(error)
"""


def saved(folder):
    folder.mkdir(exist_ok=True)
    with Database(folder / "headrace.db").connect() as connection:
        connection.execute("INSERT INTO plants VALUES ('Mill', '')")
    return folder / "headrace.db"


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_what_is_really_read_only_is_read_and_left_as_it_was(tmp_path):
    command = [sys.executable, "-c", READ_THEN_WRITE]
    if os.geteuid() == 0:
        if not shutil.which("setpriv"):
            pytest.skip("permissions do not bind an administrator")
        command[:0] = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
    in_folder, alone, live = (saved(tmp_path / name) for name in ("a 100% #1?", "file", "live"))
    logged = tmp_path / "crashed" / "headrace.db"
    with closing(sqlite3.connect(live, isolation_level=None)) as connection:
        connection.execute("UPDATE plants SET name = 'Only in the log'")
        shutil.copytree(live.parent, logged.parent)
    for path in (in_folder.parent, alone, logged.parent, *logged.parent.iterdir()):
        path.chmod(0o555)
    before = contents(tmp_path)
    lines = subprocess.check_output([*command, in_folder, alone, logged], text=True).splitlines()
    assert [line.split(":")[0] for line in lines] == ["Mill", "Mill", "Only in the log"]
    assert all("read-only" in line for line in lines)
    assert contents(tmp_path) == before


def test_a_reading_without_a_lock_is_refused_if_the_file_changes(tmp_path, monkeypatch):
    path = saved(tmp_path)
    monkeypatch.setattr(os, "access", lambda *_: False)
    reader = Database(path)
    with (
        pytest.raises(WorkspaceError, match="changed it while it was read"),
        reader.connect(),
        closing(sqlite3.connect(path, isolation_level=None)) as writer,
    ):
        writer.execute("UPDATE plants SET plant = zeroblob(10000)")


@pytest.mark.parametrize(("version", "is_refused"), [(0, False), (999, True)])
def test_a_first_opening_waits_for_a_rival(tmp_path, version, is_refused):
    path = tmp_path / "headrace.db"
    with closing(sqlite3.connect(path)) as rival, ThreadPoolExecutor() as pool:
        rival.execute("BEGIN IMMEDIATE")
        rival.execute(f"PRAGMA user_version = {version}")
        opening = pool.submit(Database, path)
        with pytest.raises(TimeoutError):
            opening.result(timeout=0.05)
        rival.commit()
        assert isinstance(opening.exception(), WorkspaceError) == is_refused
        now = rival.execute("PRAGMA user_version").fetchone()[0]
    assert now == (version or len(database.MIGRATIONS))


def test_a_migration_that_fails_changes_nothing(tmp_path, monkeypatch):
    path, version = saved(tmp_path), len(database.MIGRATIONS)
    broken = ("DROP TABLE plants", "PRAGMA user_version = 77", "nonsense")
    monkeypatch.setattr(database, "MIGRATIONS", (*database.MIGRATIONS, broken))
    with pytest.raises(sqlite3.OperationalError):
        Database(path)
    with closing(sqlite3.connect(path)) as connection:
        assert connection.execute("PRAGMA user_version").fetchone() == (version,)
        assert connection.execute("SELECT name FROM plants").fetchall() == [("Mill",)]


def test_threads_may_claim_at_once(tmp_path):
    together = threading.Barrier(4)

    def claim(owners):
        together.wait()
        return owners.claim()

    with ThreadPoolExecutor(4) as pool:
        for _ in range(20):
            owners = Owners(tmp_path)
            (name,) = set(pool.map(claim, [owners] * 4))
            assert Owners(tmp_path).is_alive(name)
