import pytest

from algorithms.advice import recommend


@pytest.mark.parametrize(
    ("budget", "dimension", "evaluation_s", "optimizer"),
    [
        (300_000, 91, 1e-6, "auto"),
        (600, 2, 1, "auto"),
        (300, 15, 1e-3, "seeas"),
        (2_000, 15, 1, "seeas"),
        (2_000, 15, 1e-3, "auto"),
        (2_000, 91, 1e-3, "dds"),
        (50, 15, 1, "dds"),
    ],
)
def test_the_advice_is_that_of_the_manual(budget, dimension, evaluation_s, optimizer):
    assert recommend(budget, dimension, evaluation_s).optimizer == optimizer
