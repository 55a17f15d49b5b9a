"""Size a detention basin for a synthetic storm. Try: headrace optimize basin.py --budget 150

`evaluate` may just as well write an input file, call a program with `subprocess.run`, and read
its output. If it raises or takes too long, that evaluation fails and the search goes on.
"""

BOUNDS = {"area_acres": (1, 40), "outlet_sqft": (1, 30), "crest_ft": (3, 12)}
OBJECTIVES = {"cost": "min"}
TIMEOUT_SECONDS = 60
PARALLEL = True  # runs may evaluate side by side; remove this if you write to fixed file names

ALLOWED_PEAK_CFS = 150


def evaluate(area_acres: float, outlet_sqft: float, crest_ft: float) -> dict[str, float]:
    depth_ft = peak_cfs = 0.0
    for minute in range(720):
        inflow_cfs = 600 * max(0, min(minute / 60, (240 - minute) / 180))
        outflow_cfs = 4.8 * outlet_sqft * depth_ft**0.5 + 150 * max(depth_ft - crest_ft, 0) ** 1.5
        depth_ft = max(depth_ft + (inflow_cfs - outflow_cfs) * 60 / (area_acres * 43_560), 0)
        peak_cfs = max(peak_cfs, outflow_cfs)
    cost = 40 * area_acres + 3 * crest_ft**2 + 2 * outlet_sqft
    return {"cost": cost, "violation": max(peak_cfs - ALLOWED_PEAK_CFS, 0)}
