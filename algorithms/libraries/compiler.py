"""numba, and the BLAS that it would otherwise load in the middle of compiling."""

import numba
from numba.extending import intrinsic, register_jitable
from scipy.linalg import blas, lapack, pinvh

__all__ = ["blas", "intrinsic", "lapack", "numba", "pinvh", "register_jitable"]
