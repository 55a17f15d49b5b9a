"""A window's daily prices, from monthly prices or from the record."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from reservoirs.errors import InputError
from reservoirs.models.hydropower.series import MAX_GAP_DAYS, optional_series
from reservoirs.models.hydropower.window import Window, format_day_count
from reservoirs.text import format_day

_REMEDY = "Enter monthly prices under Prices (monthly_prices), or"


def with_prices(
    window: Window, rows: pd.DataFrame, monthly_usd_per_mwh: Sequence[float], maximize: bool
) -> Window:
    """Return the window with the twelve monthly prices, if given, or else with the record's.

    Raises InputError if revenue is to be maximised and some day has no price.
    """
    prices, notes = optional_series(rows, window.dates, "price_usd_per_mwh", "Price")
    if monthly_usd_per_mwh:
        notes = [] if prices is None else ["The monthly prices replace the record's prices."]
        prices = np.array(monthly_usd_per_mwh, float)[window.dates.month - 1]
    if prices is None:
        if maximize:
            raise InputError(f"Revenue needs prices. {_REMEDY} load a record with a price series.")
        return window
    if (absent := window.dates[np.isnan(prices)]).size:
        gap = (
            f"The record has no price on {format_day_count(absent.size)}, first on "
            f"{format_day(absent[0])}"
        )
        if maximize:
            raise InputError(
                f"{gap}. Only gaps of up to {MAX_GAP_DAYS} days, with values on both sides, are "
                f"filled. {_REMEDY} choose another period."
            )
        return replace(window, notes=(*window.notes, f"{gap}, so revenue is not shown."))
    if maximize and not prices.any():
        raise InputError(f"Every price in the period is zero. {_REMEDY} maximize energy.")
    if negative := int((prices < 0).sum()):
        notes.append(
            f"The price is negative on {format_day_count(negative)}. Generating then costs money, "
            "and water still spills only once the turbines are full."
        )
    return replace(
        window, price_usd_per_mwh=prices, maximizes_revenue=maximize, notes=(*window.notes, *notes)
    )
