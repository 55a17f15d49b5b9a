"""Compiles the kernels that most tests need, in two parts that can run side by side.

Otherwise each test process would compile them for itself, and a browser test could time out.
"""

import sys
from tempfile import TemporaryDirectory

from reservoirs import run_study

YEARS = {"first": "2001-10-01", "last": "2005-09-30"}
STUDIES = {
    "optimizers": [
        ("testbed", None, {"optimizers": ["auto", "cma-es", "seeas", "dycors"], "budget": 60}),
        ("testbed", None, {"function": "zdt1", "optimizers": ["mo-sahel", "nsga2"], "budget": 400}),
        ("cascade", None, {"years": 2, "budget": 5}),
        ("calibrate", "demo", {"budget": 5}),
        ("system", None, {"tune": True, "budget": 5, "first": "2014-10-01"}),
    ],
    "models": [
        ("hydropower", "demo", {"budget": 5}),
        ("operate", "demo", {"budget": 5}),
        ("releases", "demo", {"methods": ["gmt-guided", "m5"], "validation": "split", **YEARS}),
        ("yield", "demo", {}),
        ("firo", "demo", {"budget": 5}),
    ],
}

if __name__ == "__main__":
    with TemporaryDirectory() as workspace:
        for kind, record, settings in STUDIES[sys.argv[1]]:
            run_study(kind, record, workspace=workspace, **settings)
