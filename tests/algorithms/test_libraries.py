import os
import subprocess
import sys

# Notes each stretch in which a thread runs the top level of a heavy library's module.
WATCHED = """
import importlib, sys, threading, time
from importlib.machinery import SourceFileLoader

inside, clashes, load = [], [], SourceFileLoader.exec_module

def watched(loader, module):
    if module.__name__.partition(".")[0] not in ("numba", "scipy", "sklearn"):
        return load(loader, module)
    me = threading.get_ident()
    if set(inside) - {me}:
        clashes.append(module.__name__)
    inside.append(me)
    try:
        load(loader, module)
    finally:
        inside.remove(me)

SourceFileLoader.exec_module = watched
import numpy
threads = [threading.Thread(target=importlib.import_module, args=(name,)) for name in sys.argv[1:]]
for thread in threads:
    thread.start()
for thread in threads:
    thread.join()
print(len(clashes), "sklearn.tree" in sys.modules)
"""


def test_threads_never_import_the_heavy_libraries_at_once():
    needed_by_runs = [
        "algorithms.trees.gmt",
        "algorithms.libraries.learning",
        "algorithms.libraries.stats",
        "algorithms.surrogate.asmo",
        "algorithms.search",
    ]
    done = subprocess.run(
        [sys.executable, "-c", WATCHED, *needed_by_runs], capture_output=True, text=True, check=True
    )
    assert (done.stdout.split(), done.stderr) == (["0", "True"], "")


def test_the_dashboard_starts_without_them():
    script = "import sys, reservoirs.dashboard.server; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"numba", "scipy", "sklearn"} & set(loaded)


def test_kernels_run_where_no_folder_can_keep_them(tmp_path):
    # numba may then try only the folder that this variable names, and none is named.
    nowhere = {"NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator", "NUMBA_CACHE_DIR": ""}
    (tmp_path / "double.py").write_text(
        "from algorithms.compiling import model_kernel\nprint(model_kernel(lambda x: 2 * x)(21))"
    )
    printed = subprocess.check_output(
        [sys.executable, tmp_path / "double.py"], env=os.environ | nowhere, text=True
    )
    assert printed == "42\n"
