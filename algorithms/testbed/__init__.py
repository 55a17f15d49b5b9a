"""Test functions with known minima. `catalog` lists them, and imports without numba."""
