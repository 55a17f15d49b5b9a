"""Monthly prices, as people type them."""

import re

from reservoirs.studies.common.settings.fields import parse_number

_MAX_PRICE_USD_PER_MWH = 1e6


def parse_prices(text: str) -> list[float]:
    """Dollars a MWh from January to December; empty if none were given."""
    prices = [parse_number(part) for part in re.split(r"[,;\s]+", text) if part]
    if len(prices) not in (0, 1, 12):
        raise ValueError(
            f"That is {len(prices)} prices. Enter twelve, from January to December, or one for "
            "all, with a point for decimals and no thousands separator."
        )
    if any(abs(price) > _MAX_PRICE_USD_PER_MWH for price in prices):
        raise ValueError(f"Enter prices within {_MAX_PRICE_USD_PER_MWH:,.0f} $/MWh of zero.")
    return prices * 12 if len(prices) == 1 else prices


def prices_text(prices: object) -> str:
    """Readable prices as text. A script may give a number or a list."""
    text = ", ".join(map(str, prices)) if isinstance(prices, list | tuple) else str(prices)
    parse_prices(text)
    return text
