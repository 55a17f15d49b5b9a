"""Each core's step, against the formulas worked by hand."""

import numpy as np
import pytest

from algorithms.optimizer import Task
from algorithms.shuffled.optimizer import ShuffledComplexes
from algorithms.shuffled.settings import ShuffledSettings

# Best first, at costs 1 to 4. The centre of the first three is (2, 1).
POINTS = np.array([[0.0, 0.0], [4.0, 0.0], [2.0, 3.0], [6.0, 5.0]])
BAD = 99.0


def evolving(core, seed=1, points=POINTS, limit=100.0, **settings):
    """One complex of known points, all of them parents, about to make its first trial."""
    d = points.shape[1]
    task = Task(np.full(d, -limit), np.full(d, limit), 100, np.random.default_rng(seed))
    sizes = {"complexes": 1, "points": len(points), "parents": len(points)}
    chosen = ShuffledSettings(cores=[core], restore_dimensions=False, **{**sizes, **settings})
    optimizer = ShuffledComplexes(task, chosen)
    optimizer.ask()
    optimizer.population.points[:] = points
    optimizer.population.trial[:] = points[0]
    for cost in range(1, len(points) + 1):
        optimizer.tell(cost, 0.0)
    return optimizer


def trials(optimizer, costs):
    asked = []
    for cost in costs:
        asked.append(optimizer.ask().copy())
        optimizer.tell(cost, 0.0)
    return np.array(asked)


def child(optimizer):
    return list(optimizer.population.points[3]), optimizer.population.costs[3]


def test_cce_reflects_contracts_then_draws_anywhere():
    optimizer = evolving("cce")
    asked = trials(optimizer, [BAD] * 3)
    assert asked[:2].tolist() == [[-2, -3], [4, 3]]
    assert child(optimizer) == (list(asked[2]), BAD)
    last = np.array([trials(evolving("cce", seed), [BAD] * 3)[2] for seed in range(100)])
    assert last.min() < -90 < 90 < last.max()


@pytest.mark.parametrize(
    ("costs", "last_trial", "kept"),
    [
        ([0.5, 0.1], [-6, -7], ([-6, -7], 0.1)),  # expansion
        ([0.5, 0.7], [-6, -7], ([-2, -3], 0.5)),
        ([2.5], [-2, -3], ([-2, -3], 2.5)),  # reflection
        ([3.5, 3.2], [0, -1], ([0, -1], 3.2)),  # outside contraction
        ([3.5, 3.7], [0, -1], ([-2, -3], 3.5)),
        ([BAD, 3.9], [4, 3], ([4, 3], 3.9)),  # inside contraction
    ],
)
def test_mcce_branches(costs, last_trial, kept):
    optimizer = evolving("mcce")
    assert trials(optimizer, costs)[-1].tolist() == last_trial
    assert child(optimizer) == kept


def test_mcce_falls_back_on_a_wide_normal_draw():
    draws = np.array([trials(evolving("mcce", seed), [BAD] * 3)[2] for seed in range(1000)])
    variance = POINTS.var(axis=0, ddof=1)
    assert draws.mean(axis=0) == pytest.approx([2, 1], abs=0.5)
    assert draws.var(axis=0) == pytest.approx(2 * (variance + variance.mean()), rel=0.15)


def test_mfl_leaps_along_the_line_to_the_best():
    asked = np.array([trials(evolving("mfl", seed), [BAD] * 3) for seed in range(200)])
    leaps = 1 - asked[:, :2] / POINTS[3]
    np.testing.assert_allclose(leaps[..., 0], leaps[..., 1], atol=1e-12)
    assert leaps.min(axis=(0, 2)) == pytest.approx([1.5, 0], abs=0.02)
    assert leaps.max(axis=(0, 2)) == pytest.approx([2, 0.5], abs=0.02)
    assert np.all((asked[:, 2] >= 0) & (asked[:, 2] <= [6, 5]))


def test_mgwo_has_the_mean_and_spread_of_its_formula():
    asked = np.array([trials(evolving("mgwo", seed), [BAD] * 2) for seed in range(1000)])
    # For C uniform on (0, 2), the mean of (CL - w)² is (L - w)² + L²/3.
    squares = ((POINTS[:3] - POINTS[3]) ** 2 + POINTS[:3] ** 2 / 3).sum(axis=0) / 9
    assert asked[:, 0].mean(axis=0) == pytest.approx([2, 1], abs=0.3)
    np.testing.assert_allclose(asked.var(axis=0), [squares * 4 / 3, squares / 3], rtol=0.15)


def test_de_crosses_three_quarters_of_each_difference():
    asked = np.array([trials(evolving("de", seed), [BAD] * 3) for seed in range(300)])
    mutants = POINTS[3] + np.outer([2, 0.5, 1], [-4, -8])
    assert np.all((asked == mutants) | (asked == POINTS[3]))
    assert np.mean(asked == mutants) == pytest.approx(0.75, abs=0.04)


def test_transfer_mostly_keeps_the_total_and_keeps_only_what_is_no_worse():
    optimizer = evolving("transfer", points=np.zeros((4, 40)), steps=5000)
    asked = trials(optimizer, [BAD] * 2000)
    assert not optimizer.population.points.any()
    assert np.mean(np.abs(asked.sum(axis=1)) < 1e-9) == pytest.approx(0.7, abs=0.05)
    assert np.count_nonzero(asked, axis=1).max() <= 2 * 12
    (tie,) = trials(optimizer, [1.0])
    np.testing.assert_array_equal(optimizer.population.points[0], tie)


@pytest.mark.parametrize(("bounds", "landed"), [("reflect", [-5, -1]), ("clip", [-7, -7])])
def test_an_overshoot_is_reflected_or_clipped(bounds, landed):
    points = np.array([[-2.0, -4.0]] * 3 + [[5.0, 5.0]])  # reflects to (-9, -13)
    assert evolving("cce", points=points, limit=7.0, bounds=bounds).ask().tolist() == landed


@pytest.mark.parametrize("core", ["cce", "mfl"])
def test_parents_are_drawn_with_triangular_odds(core):
    points = np.arange(10.0).reshape(5, 2)
    drawn = [evolving(core, seed, points, parents=2).population.parents for seed in range(1500)]
    shares = np.bincount(np.concatenate(drawn)) / len(drawn)
    if core == "cce":
        expected = [1, 0.4, 0.3, 0.2, 0.1]
    else:  # drawn first, or drawn second after another
        odds = np.array([5, 4, 3, 2, 1]) / 15
        expected = odds * (1 + np.sum(odds / (1 - odds)) - odds / (1 - odds))
    assert shares == pytest.approx(expected, abs=0.04)
