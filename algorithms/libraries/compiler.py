"""numba, and the BLAS that it would otherwise load in the middle of compiling."""

import os
from tempfile import TemporaryDirectory

import numba
from numba.extending import intrinsic, register_jitable
from scipy.linalg import blas, lapack, pinvh

__all__ = ["blas", "intrinsic", "lapack", "numba", "pinvh", "register_jitable"]

# numba keeps kernels beside their source, else in the home folder, and fails if it can write to
# neither. Then they last as long as the process.
try:
    numba.njit(cache=True)(lambda: None)
except RuntimeError:
    _cache = TemporaryDirectory(prefix="headrace-kernels-", ignore_cleanup_errors=True)
    os.environ["NUMBA_CACHE_DIR"] = numba.config.CACHE_DIR = _cache.name
