"""The day on which a drought's figure is centred."""

import numpy as np
import pytest

from reservoirs.plots.drought import lowest_day


@pytest.mark.parametrize(
    ("storage_af", "day"),
    [([1, 5, 9, 9, 3, 9, 9], 4), ([9, 7, 5, 3], 3), ([9, 2, 9, 4, 9], 1), ([4, 4], 0)],
    ids=["starts low", "drains", "two droughts", "stays level"],
)
def test_the_lowest_day_is_after_the_first_filling(storage_af, day):
    assert lowest_day(np.array(storage_af, float)) == day
