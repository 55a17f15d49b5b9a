"""A system as the kernels read it: tables with a row for each field, and a column an item.

Water moves in a graph. Its first vertices are the river's nodes, from upstream down, and arc `n` is
the river below node `n`. Then come the sea, a vertex below each lake that has a flood curve, and
one for each demand with several intakes. Volumes are in acre-feet, and flows in acre-feet a day.
"""

from typing import Any, NamedTuple

NONE = 2**31 - 1

# `vertices`: the edges that lead into each.
FIRST_EDGE, END_EDGE = range(2)
# `edges`: arc `a` is edge `2a` forwards and `2a + 1` backwards.
EDGE, ORIGIN = range(2)
# `arcs`
TAIL, HEAD = range(2)
# `nodes`. Water that leaves a lake with a flood curve first passes its GATE, to its vertex BELOW.
IS_LAKE, BELOW, GATE, INFLOW, CURVE, LOSS, DEPTH, PRICE, HAS_OUTLET, NODE_FIELDS = range(10)
INFLOW_SCALE, TOP, START, NODE_VALUES = range(4)
# `claims`, in the order of service. One on an ARC leaves its water in the river.
ROLE, VERTEX, ARC, ASK, GROUP_END, FIRST_INTAKE, END_INTAKE, RETURN, CLAIM_FIELDS = range(9)
ASK_SCALE, MOST, BOTTOM, RETURN_SHARE, CLAIM_VALUES = range(5)
DEMAND, MINIMUM_FLOW, LEAST_RELEASE, ZONE = range(4)
# `days` has a row a day. INFLOW, CURVE, ASK and the like are its columns, and these come first.
ONES, ZEROS, DAY_OF_YEAR = range(3)

# What a simulation adds up for each claim, and what it traces for each node.
SHORTAGE, SQUARED_SHORTAGE, TOTALS = range(3)
STORAGE, OUTFLOW, LOST, POWER, NODE_TRACES = range(5)


class Network(NamedTuple):
    """The first five tables hold whole numbers, and every table has two dimensions."""

    vertices: Any
    edges: Any
    arcs: Any
    nodes: Any
    claims: Any
    capacities: Any  # of the arcs
    node_values: Any
    claim_values: Any
    lakes: Any  # a row a node, as `pack_lake` gives it
    days: Any
    watched: Any  # for each stage, 1 for the nodes whose storage it adds up


class Plan(NamedTuple):
    """A row a stage. `shares` has a column a claim, and a first row for no stage."""

    below: Any  # a column for each day of a leap year
    lifted: Any
    shares: Any
