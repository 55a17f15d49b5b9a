import numpy as np
import pytest

from algorithms.trees.forest import ModelForestRegressor
from algorithms.trees.gmt import ModelTreeRegressor


def test_draws_whole_groups():
    # A year's rows are worth a power of ten in all, so a tree's total spells out its draws.
    year = np.repeat([2001, 2002, 2003, 2004], 25)
    y = np.zeros(100)
    y[::25] = [1, 10, 100, 1000]
    X = np.zeros((100, 1))
    forest = ModelForestRegressor(12).fit(X, y, groups=year)
    totals = [round(100 * tree.intercept[0]) for tree in forest.trees_]
    assert {sum(map(int, str(total))) for total in totals} == {4}
    assert len(set(totals)) > 5
    assert forest.predict([[0]]) == pytest.approx(np.mean(totals) / 100)


def test_one_group_still_gives_different_trees():
    forest = ModelForestRegressor(3).fit(np.zeros((40, 1)), np.arange(40.0) ** 2, ["a"] * 40)
    assert len({tree.intercept[0] for tree in forest.trees_}) == 3


def test_copies_of_a_row_do_not_vouch_for_each_other():
    random = np.random.default_rng(0)
    X, noise = random.normal(size=(200, 6)), random.normal(size=200)
    rows = np.repeat(np.arange(200), 5)
    grower = ModelTreeRegressor(100)
    leaky = grower.fit(X[rows], noise[rows]).tree_
    sound = grower.grow_tree(X[rows], noise[rows], origin=rows)
    assert 2 * len(sound.leaves) <= len(leaky.leaves)


def test_beats_one_tree_on_a_curved_surface():
    random = np.random.default_rng(0)
    X, unseen = random.uniform(-2, 2, size=(2, 600, 2))
    y, truth = (np.sin(rows[:, 0] * rows[:, 1]) for rows in (X, unseen))
    one = ModelTreeRegressor().fit(X, y).score(unseen, truth)
    assert ModelForestRegressor(10).fit(X, y).score(unseen, truth) > one


def test_refuses_groups_of_another_length():
    with pytest.raises(ValueError, match="each of the 4 rows"):
        ModelForestRegressor().fit(np.eye(4), np.arange(4), groups=[1, 2])
