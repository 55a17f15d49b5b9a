"""The kernel cache notices edits to whatever a kernel can call."""

import pytest

from algorithms import compiling

KERNELS = "from algorithms.compiling import kernel\n"
SOURCES = {
    "outer/entry.py": KERNELS + "from middle import step\nfrom plain.text import label\n",
    "outer/beside.py": "",
    "middle/step.py": KERNELS + "from inner.move import move\nfrom outer.entry import SIZE\n",
    "inner/move.py": KERNELS,
    "plain/text.py": "",
    "unused/other.py": KERNELS,
}


@pytest.mark.parametrize("edited", SOURCES)
def test_the_digest_changes_with_the_kernels_in_reach_and_no_others(edited, tmp_path, monkeypatch):
    monkeypatch.setattr(compiling, "_ROOT", tmp_path)
    for name, source in SOURCES.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(source)
    digest = compiling._source_digest.__wrapped__
    before = digest(tmp_path / "outer")
    (tmp_path / edited).write_text(SOURCES[edited] + "SIZE = 2\n")
    assert (digest(tmp_path / "outer") == before) == edited.startswith(("plain", "unused"))
