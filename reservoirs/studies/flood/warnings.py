"""Doubts about routed floods."""

from collections.abc import Iterator, Sequence

from reservoirs.amounts import Amount, Text
from reservoirs.models.floods.dam import Dam
from reservoirs.models.floods.routing import Flood
from reservoirs.models.floods.scores import MOST_SCALE, FloodScores
from reservoirs.studies.flood.hydrograph import duration
from reservoirs.text import listed


def flood_warnings(
    dam: Dam, flood: Flood, floods: Sequence[FloodScores], crest_scale: float | None
) -> Iterator[str]:
    plant = dam.plant
    if over := [each for each in floods if (each["freeboard_ft"] or 0) < 0]:
        depths = listed([Amount(-(each["freeboard_ft"] or 0), "ft") for each in over], most=12)
        yield Text(
            Text(_at(over), " the dam is overtopped, by ", depths, ". "),
            "Neither flow over the crest nor a breach is modelled.",
        )
    for each in floods:
        if finer := each["finer"]:
            is_steady = finer["step_s"] <= finer["steady_step_s"]
            yield Text(
                f"{_at([each])} the routing oscillates: the outflow rises so steeply with the "
                f"level that it needs steps under {duration(finer['steady_step_s'])}, and the "
                f"hydrograph's are {duration(flood.step_s)}. Steps of {duration(finer['step_s'])}",
                "" if is_steady else ", which may still oscillate,",
                Text(" give a peak outflow of ", Amount(finer["peak_outflow_cfs"], "cfs")),
                Text(", not ", Amount(each["peak_outflow_cfs"], "cfs")),
                Text(", and a peak level of ", Amount(finer["peak_level_ft"], "ft"), "."),
            )
    tops_ft = {"rating": plant.rating[-1][1]}
    if plant.spillway:
        tops_ft["spillway's table"] = plant.spillway[-1][0]
    for table, top_ft in tops_ft.items():
        above = [each for each in floods if dam.level_ft(each["peak_storage_af"]) > top_ft + 1e-3]
        uses_more = 0 < (crest_scale or 0) < MOST_SCALE and (plant.crest_ft or 0) > top_ft + 1e-3
        if above or uses_more:
            who = f"{_at(above)} the lake rises" if above else "The largest flood passed rises"
            yield Text(
                Text(f"{who} above the {table}, which ends at ", Amount(top_ft, "ft")),
                ". It is extended at its last slope. Add rows up to the crest and beyond.",
            )
    if rising := [each for each in floods if each["ends_rising"]]:
        yield (
            f"{_at(rising)} the lake is still rising when the hydrograph ends, so its peak may be "
            "higher, and the largest floods smaller. Add the rest of the flood."
        )


def _at(floods: Sequence[FloodScores]) -> str:
    scales = [f"{each['scale']:g}" for each in floods]
    return f"At {'scales' if len(scales) > 1 else 'a scale'} of {listed(scales, most=12)}"
