"""What keeps a flood from being routed through a dam, and what puts the result in doubt."""

from collections.abc import Iterator

from reservoirs.amounts import Amount, Text
from reservoirs.errors import InputError
from reservoirs.models.floods.dam import Dam
from reservoirs.studies.common.settings.base import SettingsError


def _ft(level_ft: float) -> Amount:
    return Amount(level_ft, "ft")


def check_dam(dam: Dam, start_level_ft: float | None) -> None:
    """Raises InputError if the tables, gates and starting level do not make a dam."""
    plant = dam.plant
    if len({ft for _, ft in plant.rating}) < 2:
        raise InputError(
            "Routing needs the lake's rating, as rows of storage and a level that rises. Enter it "
            "for the reservoir, or give a plant file with --plant."
        )
    bottom_ft, top_ft = plant.rating[0][1], plant.rating[-1][1]
    rated = Text("the rating, which runs from ", _ft(bottom_ft), " to ", _ft(top_ft))
    levels_ft = {
        "start_level_ft": ("The starting level is ", start_level_ft),
        "plant.crest_ft": ("The crest is at ", plant.crest_ft),
    }
    if plant.spillway:
        is_below = plant.spillway[-1][0] <= bottom_ft
        words = f"The spillway's table {'ends' if is_below else 'begins'} at "
        level_ft = plant.spillway[-1][0] - 1e-9 if is_below else max(plant.spillway[0][0], top_ft)
        levels_ft["plant.spillway"] = words, level_ft
    problems: dict[str, str] = {
        path: Text(words, _ft(ft), ", outside ", rated, ". Check its unit and datum.")
        for path, (words, ft) in levels_ft.items()
        if ft is not None and not bottom_ft <= ft <= 2 * top_ft - bottom_ft
    }
    if dam.brim_af and (start_level_ft or bottom_ft) > dam.level_ft(dam.brim_af) + 1e-3:
        problems.setdefault(
            "start_level_ft",
            "That is above the full pool, where the outflow is unknown. Give the spillway's table.",
        )
    if problems:
        raise SettingsError(problems)
    remedy = "Give it, or close the gates (gates=closed)."
    if dam.gates == "rule" and plant.full_pool_af is None:
        raise InputError(f"The gates' rule needs the reservoir's full pool. {remedy}")
    if dam.gates == "open" and not plant.outlet_capacity:
        raise InputError(f"Open gates need the reservoir's outlet capacity. {remedy}")


def dam_warnings(dam: Dam) -> Iterator[str]:
    plant, sill_ft = dam.plant, dam.sill_ft
    if not plant.spillway and plant.full_pool_af:
        yield (
            "The reservoir has no spillway table, so this study cannot give a level above the full "
            "pool. Whatever the lake cannot hold passes at once. Enter the spillway's rows of "
            "level and outflow."
        )
    elif not plant.spillway:
        yield (
            "The reservoir has no spillway table and no full pool, so nothing spills however high "
            "the lake rises. Enter the spillway's rows of level and outflow."
        )
    elif sill_ft is None:
        yield "The spillway's outflow is zero in every row, so nothing spills. Check its table."
    elif plant.crest_ft is not None and sill_ft >= plant.crest_ft:
        yield Text(
            Text("The spillway begins to flow at ", _ft(sill_ft)),
            Text(", which is not below the dam's crest, ", _ft(plant.crest_ft)),
            ". Check that the crest is the dam's and not the spillway's.",
        )
    if plant.spillway and plant.spillway[0][1] and plant.spillway[0][0] > plant.rating[0][1]:
        level_ft, flow_cfs = plant.spillway[0]
        yield Text(
            Text("The spillway's table begins with ", Amount(flow_cfs, "cfs")),
            Text(" at ", _ft(level_ft), ", and nothing is taken to flow below that. "),
            "Add the level at which its outflow is zero.",
        )
    if dam.gates == "rule" and not plant.outlet_capacity:
        yield (
            "The outlet capacity is not given, so the gates pass any flood and the lake never "
            "rises above the full pool. Give their capacity, or set the gates to closed."
        )
    if dam.gates == "rule" and not plant.safe_release_cfs:
        yield (
            "The safe release is not given, so the rule releases all that it can above the flood "
            "curve. Give what the channel carries."
        )
    if plant.is_typed("dead_pool_af") and dam.gates != "open":
        yield "The dead pool has no effect, since only open gates draw the lake down to it."
