"""The shape of the source: no circles, and kinds of study known only through the registry."""

import ast
import re
from graphlib import TopologicalSorter
from pathlib import Path

import grimp
import pytest

from reservoirs.studies import KINDS

ROOT = Path(__file__).parents[1]
KIND_PACKAGES = {kind.study.__module__ for kind in KINDS.values()}


@pytest.fixture(scope="module")
def imports():
    """Module -> those that it imports, inside functions and for types too."""
    graph = grimp.build_graph("algorithms", "reservoirs", cache_dir=None)
    return {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}


def kind_of(module):
    """The package of the kind that a module belongs to. The editor of its name does too."""
    module = module.replace("reservoirs.dashboard.editors.", "reservoirs.studies.")
    return next((name for name in KIND_PACKAGES if f"{module}.".startswith(f"{name}.")), None)


def test_no_modules_import_each_other_in_a_circle(imports):
    assert len(list(TopologicalSorter(imports).static_order())) == len(imports)


def test_only_the_registry_imports_a_kind_from_outside_its_folder(imports):
    outsiders = {
        module
        for module, imported in imports.items()
        for each in imported
        if kind_of(each) not in (None, kind_of(module))
    }
    assert outsiders == {"reservoirs.studies"}


def test_no_shared_module_names_a_kind():
    found = []
    for path in (ROOT / "reservoirs").rglob("*.py"):
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        if not kind_of(module):
            nodes = ast.walk(ast.parse(path.read_text("utf-8")))
            texts = (n.value for n in nodes if isinstance(n, ast.Constant) and type(n.value) is str)
            found += [(module, text) for text in texts if text.strip("/") in KINDS]
    assert found == []


WRITES = re.compile(
    r"\.write_(text|bytes)\(|open\(.*[\"'][wax]b?\+?[\"']|ZipFile\(.*[\"'][wax][\"']|O_CREAT"
    r"|os\.(replace|rename)\(|shutil\.(copy|move)|np\.save|\.(tofile|savefig|write_html)\("
    r"|(json|pickle)\.dump\(|\.(to_csv|to_excel|to_json|to_pickle)\((path|out|file|target)\b"
)
WRITERS = {
    "reservoirs/writing.py",
    "algorithms/compiler_process.py",  # these two, to a pipe
    "reservoirs/models/own/worker.py",
    "reservoirs/records/files/dss.py",  # these two, in a temporary folder
    "reservoirs/records/files/dss_worker.py",
    "reservoirs/reports/workbook.py",  # these two, a zip in memory
    "reservoirs/runs/archive.py",
}


def test_every_file_is_written_through_the_module_that_replaces_it_whole():
    sources = [path for top in ("algorithms", "reservoirs") for path in (ROOT / top).rglob("*.py")]
    writers = [path for path in sources if WRITES.search(path.read_text("utf-8"))]
    assert {path.relative_to(ROOT).as_posix() for path in writers} == WRITERS
