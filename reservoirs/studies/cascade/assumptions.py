"""Every parameter of the cascade analogue, with where it came from."""

from collections.abc import Iterable

from reservoirs.amounts import Amount, Text
from reservoirs.models.cascade import Prices, System
from reservoirs.plots.assumptions import Assumption
from reservoirs.plots.units import Units

_ASSUMED, _PUBLISHED = "Assumed", "Published: Tsoukalas et al. (2016)"


def _from_si(value: float, unit: str) -> Amount:
    """An amount in this US unit, from a value in its SI counterpart: hm³, m, km² or mm."""
    return Amount(value / Units.SI.factor(unit), unit)


def assumptions(system: System) -> list[Assumption]:
    def by_month(values: Iterable[float], unit: str) -> Text:
        return Text.joined("; ", (_from_si(value, unit) for value in values))

    def percent(share: float) -> Amount:
        return Amount(100 * share, "%", ".0f")

    rows = []
    for each in system.stations:
        turbines = Amount(each.turbine_mw, "MW", "g")
        rows.append(Assumption(f"{each.name} turbines", turbines, _PUBLISHED))
        heads = (_from_si(head_m, "ft") for head_m in (each.empty_head_m, each.full_head_m))
        own: dict[str, Amount | str] = {
            "turbine efficiency": percent(each.turbine_efficiency),
            "live storage": _from_si(each.live_storage_hm3, "af"),
            "head, empty to full": Text.joined(" to ", heads),
            "lake area": _from_si(each.lake_km2, "acres"),
        }
        if each.pump_mw:
            own |= {
                "pumps": Amount(each.pump_mw, "MW", "g"),
                "pump efficiency": percent(each.pump_efficiency),
            }
        rows += [Assumption(f"{each.name} {name}", value, _ASSUMED) for name, value in own.items()]
    river = system.river
    shared: dict[str, Amount | str] = {
        "Storage at the start": Amount(100 * system.start_share, "% full", ".0f"),
        "Mean inflow, January to December": by_month(river.monthly_mean_hm3, "af"),
        "Irrigation, January to December": by_month(system.irrigation_hm3, "af"),
        "Net evaporation, January to December": by_month(system.net_evaporation_mm, "in"),
        "Standard deviation of log inflow, yearly": Amount(river.annual_log_sd, "", "g"),
        "Standard deviation of log inflow, monthly": Amount(river.monthly_log_sd, "", "g"),
        "Correlation of inflow, year to year": Amount(river.annual_correlation, "", "g"),
        "Correlation of inflow, month to month": Amount(river.monthly_correlation, "", "g"),
    }
    rows += [Assumption(name, value, _ASSUMED) for name, value in shared.items()]
    for name, field in Prices.model_fields.items():
        price = getattr(system.prices, name)
        basis = _PUBLISHED if price == field.default else "Assumed: set for this study"
        rows.append(Assumption(field.title or name, Amount(price, "€ a kWh", "g"), basis))
    return rows
