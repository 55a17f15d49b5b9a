"""A kernel whose cached files are damaged is compiled again."""

import pytest

from algorithms.libraries.compiler import is_on_disk, numba


def double(x):
    return 2 * x


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize(
    "damage",
    [lambda whole: b"", lambda whole: whole[: len(whole) // 2], lambda whole: bytes(len(whole))],
    ids=["empty", "cut", "zeroed"],
)
def test_a_damaged_file_is_compiled_again_and_mended(tmp_path, monkeypatch, suffix, damage):
    def loads_from_disk():
        kernel = numba.njit(cache=True)(double)
        assert kernel(21) == 42
        return bool(kernel.stats.cache_hits)

    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    try:
        assert not loads_from_disk()
        (file,) = tmp_path.rglob(f"*.{suffix}")
        file.write_bytes(damage(file.read_bytes()))
        assert is_on_disk(double, (numba.int64,)) == (suffix == "nbc")
        assert [loads_from_disk(), loads_from_disk()] == [False, True]
    finally:
        monkeypatch.undo()
        numba.config.reload_config()
