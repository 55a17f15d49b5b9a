"""Cases against methods, on rows written by hand."""

from datetime import UTC, datetime

import plotly.graph_objects as go
import pytest

from reservoirs.comparison.batch_warnings import member_warnings, status_warnings
from reservoirs.comparison.cases import compare_cases
from reservoirs.errors import InputError
from reservoirs.plots.spreadsheet import figure_csv
from reservoirs.plots.units import Units
from reservoirs.reports.batch_report import batch_tables
from reservoirs.reports.contents import table_text
from reservoirs.runs.batches.saved import Member, SavedBatch
from reservoirs.runs.run_table import RunRow
from reservoirs.studies.common.saving.saved import Status

NSE = "closed_loop.release_nse"


def row(method, values, seed=1, case=""):
    return RunRow(method, method, seed, case, f"Lake, {case}", {"status": "done"} | values)


def member(lake, rows, **varied):
    return Member(0, lake, varied, f"id of {lake} {varied}", Status.DONE, rows=tuple(rows))


def lake(name, scores, column=NSE, **varied):
    """A member with a run for each method in `scores`, or for A, B and so on."""
    scores = scores if isinstance(scores, dict) else dict(zip("ABCD", scores, strict=False))
    return member(name, [row(m, {column: value}) for m, value in scores.items()], **varied)


def batch(members, kind="releases"):
    return SavedBatch("id", kind, "Made up", datetime.now(UTC), "", tuple(members))


def lakes(*scores):
    return batch(lake(f"Lake {number}", each) for number, each in enumerate(scores, start=1))


def test_mean_ranks_wins_and_pairs_by_hand():
    found = compare_cases(lakes((0.9, 0.5, 0.1), (-40, 0.2, 0.1), (0.7, 0.7, 0.3), (0.6, 0.5, 0.4)))
    assert table_text(found.ranking()) == [
        ["A", "1.62", "2", "1", "0.650"],  # ranks 1, 3, 1.5 and 1
        ["B", "1.62", "1", "1", "0.500"],
        ["C", "2.75", "0", "0", "0.200"],
    ]
    assert [each[:4] for each in found.pairs().rows] == [
        ("A", "B", 2, 1),
        ("A", "C", 3, 1),
        ("B", "C", 4, 0),
    ]
    assert found.verdict().startswith("A and B share the best mean rank, 1.62, but the differences")


@pytest.mark.parametrize(
    ("scores", "said"),
    [
        ([(3, 2, 1)] * 8, "it beats each other method significantly more often than not"),
        (
            [(3, 2, 1)] * 4,
            "differ (Friedman test, p = 0.018), but these cases cannot tell it from any",
        ),
        ([(3, 2, 1)] * 6 + [(2, 3, 1)] * 4, "these cases cannot tell it from B."),
        ([(3, 2, 1)] * 2, "wins 2 of 2 cases, but 2 cases are too few to tell."),
        ([(2, 1)] * 6, "it beats B significantly more often than not (sign test, p = 0.031)."),
        ([(2, 1)] * 5 + [(1, 2)] * 2, "could be chance (sign test, p = 0.45)."),
        ([(1, 1, 1)] * 9, "Every method ties in all 9 cases."),
        ([(1, 2)], "B ranks first, with 2.000, but one case is too few for a test."),
        ([(1,), (3,)], "nothing is ranked; it runs from 1.000 (Lake 1) to 3.000 (Lake 2)."),
        ([(None, None)], "there is nothing to compare."),
        ([(1, None), (None, 1)], "No case has this score for every method"),
        ([(3, 4, 2, 1)] * 70 + [(4, 1, 3, 2)] * 40, "A has the best mean rank, 1.64, and wins 40"),
        ([(3, 4, 2, 1)] * 70 + [(4, 1, 3, 2)] * 40, "but it loses to B significantly more often"),
    ],
)
def test_the_verdict_claims_no_more_than_the_test_shows(scores, said):
    found = compare_cases(lakes(*scores))
    assert said in found.verdict()
    assert "independent" not in found.verdict()
    go.Figure(found.heat_map().to_plotly_json())


def test_the_periods_of_one_lake_are_said_not_to_be_independent():
    rows = [
        row(m, {"energy_gwh": e}, case=str(y)) for y in range(8) for m, e in (("A", 2), ("B", 1))
    ]
    found = compare_cases(batch([member("Lake", rows)], "hydropower"))
    assert found.cases == list("01234567")
    assert "Cases from one lake are not independent" in found.verdict()


def test_infeasible_and_failed_runs_never_win_and_repeats_give_their_median():
    def runs(method, *results):
        states = {"x": {"energy_gwh": 999, "feasible": False}, "!": {"status": "failed"}}
        return [row(method, states.get(r, {"energy_gwh": r}), n) for n, r in enumerate(results)]

    first = [*runs("A", 10, 30, "x"), *runs("B", "x", "x", 50), *runs("C", "!", "!", "!")]
    members = [
        member("One", first),
        member("Two", [*runs("A", "x"), *runs("B", "x"), *runs("C", "!")]),
    ]
    found = compare_cases(batch(members, "hydropower"))
    assert table_text(found.by_case())[0] == ["One", "10.0", "Infeasible", "Failed"]
    assert found.mean_ranks == {"A": 1, "B": 2.5, "C": 2.5}
    assert [each[-1] for each in found.ranking().rows] == [1, 2, 3]
    assert found.left_out == {1: "nothing feasible"}
    assert any("median of its repeats" in note for note in found.notes())


def test_cases_that_are_left_out_are_named_with_their_reasons():
    stopped = [row("A", {NSE: 0.1}), row("B", {NSE: 0.99, "status": "stopped"})]
    members = [
        lake("Whole", (0.5, 0.4)),
        Member(1, "Short", {}, None, Status.FAILED, "It has 3 days."),
        Member(2, "Waiting", {}, None, Status.STOPPED),
        member("Stopped", stopped),
        lake("No inflow", (None, None)),
    ]
    found = compare_cases(batch(members))
    assert found.exclusions().rows == [
        ("Short", "Refused", "It has 3 days."),
        ("Waiting", "Unfinished", ""),
        ("Stopped", "Unfinished", ""),
        ("No inflow", "No score", ""),
    ]
    assert "2 cases left out (unfinished): Waiting; Stopped." in found.warnings()
    assert found.mean_ranks == {"A": 1, "B": 2}
    assert "Resume it" in status_warnings(batch(members))[0]


def test_a_batch_of_refusals_has_nothing_to_compare():
    found = compare_cases(batch([Member(0, "Short", {}, None, Status.FAILED, "It has 3 days.")]))
    assert [table.rows for table in found.tables()] == [[("Short", "Refused", "It has 3 days.")]]
    assert found.panels == ()


def test_a_method_that_never_has_the_score_does_not_empty_the_test():
    members = [lake(name, (3, 5, None), "depth") for name in "XYZ"]
    found = compare_cases(batch(members), "depth")
    assert found.mean_ranks == {"A": 1, "B": 2}
    assert found.warnings() == ["Not ranked, since no case has this score for it: C."]


def test_a_score_without_a_direction_ranks_nothing():
    column = "closed_loop.release_bias"
    found = compare_cases(batch(lake(n, (0.1, -0.02), column) for n in "XY"), column)
    assert (found.test, table_text(found.ranking())) == (None, [["A", "+10.0"], ["B", "-2.0"]])


def test_the_usual_score_is_one_that_most_cases_have():
    members = [lake("X", (1, 2)), *(lake(n, (1, 2), "one_step.release_nse") for n in "YZ")]
    assert compare_cases(batch(members)).score.column == "one_step.release_nse"


def test_a_lone_method_sets_the_varied_values_against_each_other():
    members = [
        lake(name, {"gmt1": nse}, min_leaf_days=days)
        for name in "XY"
        for days, nse in (("20", 0.5), ("80", 0.6))
    ]
    members[-1] = Member(3, "Y", {"min_leaf_days": "80"}, None, Status.FAILED, "Too few days.")
    found = compare_cases(batch(members))
    assert [name[-7:].strip(": ") for name in found.columns] == ["20 days", "80 days"]
    assert table_text(found.by_case()) == [["X", "0.500", "0.600"], ["Y", "0.500", "Refused"]]
    assert len(compare_cases(batch(members), columns="method").cases) == 4
    with pytest.raises(InputError, match="Choose from method, min_leaf_days"):
        compare_cases(batch(members), columns="depth")
    with pytest.raises(InputError, match="There is no score 'nse'"):
        compare_cases(batch(members), "nse")


def test_varied_methods_meet_in_one_case_and_varied_seeds_are_repeats():
    members = [
        member(name, [row(method, {NSE: nse + seed / 100}, seed)], methods=method, seed=str(seed))
        for name in "XY"
        for method, nse in (("gmt1", 0.5), ("cart", 0.3))
        for seed in (1, 2, 9)
    ]
    rows = table_text(compare_cases(batch(members)).by_case())
    assert rows == [["X", "0.520", "0.320"], ["Y", "0.520", "0.320"]]


def test_values_and_varied_settings_are_shown_in_si():
    column = "summary.storage_needed_af"
    members = [lake("X", (af,), column, yield_cfs=cfs) for cfs, af in (("100", 1e4), ("200", 1e5))]
    found = compare_cases(batch(members, "yield"), units=Units.SI)
    assert found.title == "Storage needed (hm³)"
    assert "2.83" in found.columns[0]
    assert found.columns[0].endswith("m³/s")
    assert [cell.value for cell in found.cells[0]] == pytest.approx([12.3348, 123.348], rel=1e-5)


def test_a_brook_is_shaded_like_a_river_and_close_values_get_more_digits():
    energies = [(0.0041, 0.0042), (3360.1, 3360.4)]
    members = [lake(n, each, "energy_gwh") for n, each in zip("XY", energies, strict=True)]
    found = compare_cases(batch(members, "hydropower"))
    drawn = found.heat_map().to_plotly_json()["data"][0]
    assert drawn["z"] == [[0, 1], [0, 1]]
    assert drawn["text"] == [["0.0041000", "0.0042000"], ["3,360.1", "3,360.4"]]


@pytest.mark.parametrize("count", [92, 400])
def test_a_map_of_many_cases_fits_a_page_and_exports_every_value(count):
    figure = compare_cases(lakes(*[(n / 7, 0.5, 0.1) for n in range(count)])).heat_map()
    drawn = go.Figure(figure.to_plotly_json())
    assert sum(len(each.z) for each in drawn.data) == count
    assert drawn.layout.meta["drawing_px"] < 1000
    lines = figure_csv(figure, "s").splitlines()
    assert len(lines) == 1 + 3 * count
    assert f"s,Lake 2,A,Closed-loop release NSE,{1 / 7},,1,2.0" in lines


def test_names_stay_text_in_the_map():
    figure = compare_cases(batch([lake("=<b>x</b>", (1, 2)), lake("Y", (1, 2))])).heat_map()
    assert "<b>x" not in str(figure.to_plotly_json())
    assert "s,'=<b>x</b>,A" in figure_csv(figure, "s")


def test_a_score_of_one_point_of_a_front_is_warned_of():
    values = {"energy_gwh": 1, "evaluations": 9, "optimizer": "nsga2"}
    fronts = batch([member("X", [row("A", values)])], "hydropower")
    assert "one point of each front" in compare_cases(fronts).warnings()[0]
    assert compare_cases(fronts, "evaluations").warnings() == []


def test_like_warnings_are_merged_and_a_workbook_gets_plain_numbers():
    rows = (row("A", {NSE: 0.5, "depth": 3}), row("B", {"status": "failed", "error": "No luck."}))
    members = [Member(0, n, {}, n, Status.FAILED, None, rows, ("Gaps were filled.",)) for n in "XY"]
    assert member_warnings(batch(members), Units.US) == [
        "Every study: Gaps were filled.",
        "Every study: B failed: No luck.",
    ]
    assert batch_tables(batch(members))[-1].rows == [
        ("Closed-loop release NSE", 2, 0.5, None),
        ("Depth", 2, 3, None),
    ]
