"""The release study's headline numbers, figures and scores."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, cast

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from algorithms.progress import Progress
from reservoirs.errors import InputError
from reservoirs.models.releases import ReleaseDays
from reservoirs.models.releases.days import complete_rows
from reservoirs.models.releases.inputs import inputs_of
from reservoirs.models.releases.methods import RELEASE_METHODS
from reservoirs.models.releases.rules import LearntRules
from reservoirs.models.releases.seasons import on_dates
from reservoirs.models.releases.simulation import rule_features
from reservoirs.models.water.yearly import WHOLE_YEAR_DAYS
from reservoirs.plots import theme
from reservoirs.plots.assumptions import assumption_table
from reservoirs.plots.convergence import ObjectiveAxis, allocation_figure, convergence_figure
from reservoirs.plots.panels import Downloads, Panel, Switch
from reservoirs.plots.samples import MethodVariant, Sample, Score
from reservoirs.plots.tables import Table, Tile
from reservoirs.plots.units import Units
from reservoirs.records.findings import DayMask
from reservoirs.records.units import M3_PER_AF, M3S_PER_CFS, M_PER_FT
from reservoirs.studies.common.presenting.presenter import DownloadFile, Presenter
from reservoirs.studies.common.presenting.water_year_table import water_year_table
from reservoirs.studies.common.saving.saved import Run, Status
from reservoirs.studies.releases import findings, importance_figure
from reservoirs.studies.releases import tree_figure as tree
from reservoirs.studies.releases.assumptions import assumptions
from reservoirs.studies.releases.daily import tested_days, tested_years
from reservoirs.studies.releases.results import mean_training_scores, skill_of
from reservoirs.studies.releases.rule_files import rules_file
from reservoirs.studies.releases.score_tables import (
    SCORED,
    Scored,
    known,
    pooled,
    score_tables,
    score_tiles,
)
from reservoirs.studies.releases.series_figures import SeriesFigures
from reservoirs.studies.releases.study import TOO_LARGE_TO_KEEP, ReleaseStudy
from reservoirs.studies.releases.what_if import (
    ENTRIES,
    WhatIf,
    asks_what_if,
    run_what_if,
    what_if_figure,
    what_if_table,
)
from reservoirs.text import counted, listed

_SCALE = Switch("scale", "Scale", {"log": "Log", "linear": "Linear"})
_BASELINES = {"persistence": "Yesterday's release", "seasonal_mean": "Seasonal mean"}
_RULE_FILES = {"txt": "Text", "json": "JSON", "py": "Python"}
_IN_US_UNITS = (
    f"These rules are in US units: one cfs is {M3S_PER_CFS:.7g} m³/s, "
    f"one af is {M3_PER_AF:,.7g} m³ and one ft is {M_PER_FT} m.\n\n"
)
_BEST = "best"
_METHOD_MEANING = "The study's best method, whose scores these are."
_TUNING = "The tuning has not started"


class ReleasePresenter(Presenter):
    @property
    def study(self) -> ReleaseStudy:
        return cast(ReleaseStudy, self.saved.study)

    @property
    def days(self) -> ReleaseDays:
        return self.study.days

    @cached_property
    def found(self) -> dict[str, Mapping[str, Any]]:
        """Method -> its `ReleaseDetails` so far."""
        return {r.spec.method: r.result.details for r in self.saved.runs if r.result.details}

    @property
    def method_switch(self) -> Switch:
        options = {run.spec.method: self.method_label(run.spec.method) for run in self.saved.runs}
        best = {_BEST: "Best method"} if len(options) > 1 else {}
        return Switch("method", "Rules of", best | options)

    @cached_property
    def method(self) -> str:
        """The method of the headline, the rules and the what-if alike."""
        chosen = self.view.chosen(self.method_switch)
        return (self._best_method or self.saved.runs[0].spec.method) if chosen == _BEST else chosen

    @cached_property
    def rules(self) -> LearntRules | None:
        kept = self.found.get(self.method, {}).get("rules")
        return LearntRules.from_dict(kept) if kept else None

    @property
    def panels(self) -> tuple[Panel, ...]:
        looped, loop = self.days.closed_loop, self._loop_switch
        scored = Switch("scored", "Score", SCORED if looped else {"one_step": SCORED["one_step"]})
        scales = (loop, _SCALE) if looped else (_SCALE,)
        panels = [Panel("release", "Release", 280, switches=scales, draw=self.release)]
        if looped:
            panels.append(Panel("storage", "Storage", 280, draw=self.storage))
        if any(run.spec.method == "gmt-tuned" for run in self.saved.runs):
            panels[1:1] = [
                Panel(key, title, 250, wide=False, appendix=True, draw=draw)
                for key, title, draw in (
                    ("convergence", "Convergence of the tuning", self.convergence),
                    ("allocation", "Complex allocation", self.allocation),
                )
            ]
        in_us_units = "" if self.units is Units.US else ", in US units,"
        panels += [
            Panel(
                "tree",
                tree.TITLE,
                160,
                switches=(self.method_switch,),
                pickable=True,
                hint="Click a rule to mark its days on the time series.",
                in_report=self.rules is not None and len(self.rules.trees) == 1,
                downloads=Downloads(f"Save the rules{in_us_units} as", _RULE_FILES),
                draw=self.tree,
            ),
            Panel("duration", "Flow duration", 300, wide=False, draw=self.duration),
            Panel("years", "NSE by year", 300, wide=False, switches=(scored,), draw=self.years),
        ]
        if self._lost_nse or not self.saved.study.is_former:
            panels.append(self._importance_panel)
        if looped:
            asked = self._asked_what_if is not None
            panels.append(
                Panel(
                    "what_if", "What if", 380, in_report=asked, entries=ENTRIES, draw=self.what_if
                )
            )
        return tuple(replace(panel, caption=findings.CAPTIONS[panel.key]) for panel in panels)

    def method_meanings(self) -> dict[str, str]:
        ran = (RELEASE_METHODS[run.spec.method] for run in self.saved.runs)
        return {method.label: method.description for method in ran}

    def rules_in_view(self) -> tuple[str, Mapping[str, object]] | None:
        kept = self.found.get(self.method, {}).get("rules")
        return (self.method_label(self.method), kept) if kept and self.days.closed_loop else None

    def switches_of(self, key: str) -> tuple[Switch, ...]:
        loop = self._loop_switch
        looped = ("duration",) if self.view.chosen(loop) == "one-step" else ("duration", "storage")
        if self.days.closed_loop and key in looped:
            return (loop,)
        return (self.method_switch,) if key == "what_if" else super().switches_of(key)

    def download(self, extension: str) -> DownloadFile:
        if self.method == TOO_LARGE_TO_KEEP:
            raise InputError(
                "A random forest is too large to save as rules. Choose another method."
            )
        if (rules := self.rules) is None:
            raise InputError("This method has no rules to save. Let it finish, or choose another.")
        title = f"rules {self.subtitle} {self.method}"
        lead = _IN_US_UNITS if extension == "txt" and self.units is Units.SI else ""
        return DownloadFile(title, (lead + rules_file(rules, self.days, extension)).encode())

    def finding(self) -> list[str]:
        if (own := self._headline) is None:
            return ["No left-out year has a score, so the rules' skill is unknown."]
        found = self.found[self.method]
        return findings.finding(
            own.label,
            len(self.found) if self.method == self._best_method else 1,
            skill_of(found),
            skill_of(found["free_run"]) if own.free_run else None,
            self.saved.summary or {},
            f"run on their own storage ({self._how})",
        )

    def assumption_tables(self) -> list[Table]:
        return [assumption_table(assumptions(self.study, self.found))]

    def tiles(self) -> list[Tile]:
        persistence = pooled((self.saved.summary or {}).get("persistence"), "one_step")
        tiles = score_tiles(self._headline, persistence, self._how, self._free_run_from)
        if self.study.flatters and self._free_run_from:
            tiles[2] = replace(tiles[2], detail=f"{tiles[2].detail}, with flattering losses")
        return tiles

    def warnings(self) -> list[str]:
        asked = self._asked_what_if
        return [*super().warnings(), *(asked.warnings if asked else ())]

    def days_of(self, run: Run) -> list[pd.DataFrame]:
        return tested_days(self.study, run.result.details)

    def release(self) -> go.Figure:
        log = self.view.chosen(_SCALE) == "log"
        return self._figures.by_day(self._release_key, log, self._picked_days)

    def storage(self) -> go.Figure:
        rules, guide_af = self.rules, None
        if rules and rules.seasons and any(each.form == "guide" for each in rules.inputs):
            guide_af = on_dates(rules.seasons.storage_af, self.days.dates)
        return self._figures.by_day("storage_af", False, self._picked_days, guide_af)

    def convergence(self) -> go.Figure:
        measure = ObjectiveAxis("Closed-loop error on training years")
        return convergence_figure(
            self._tuning, measure, "evaluations", False, self.subtitle, _TUNING
        )

    def allocation(self) -> go.Figure:
        return allocation_figure(self._tuning, self.subtitle, _TUNING)

    def tree(self) -> go.Figure:
        if self.rules is None or len(self.rules.trees) > 1:
            return theme.empty_figure(tree.TITLE, self.subtitle, self._why_no_tree)
        features = rule_features(self.days, self.rules)
        return tree.tree_figure(
            self.rules, self.units, self._picked_leaf, self._rules_subtitle, features
        )

    def duration(self) -> go.Figure:
        return self._figures.duration(self._release_key)

    def years(self) -> go.Figure:
        switch = next(panel for panel in self.panels if panel.key == "years").switches[0]
        return self._figures.by_year(self.view.chosen(switch))

    def importance(self) -> go.Figure:
        absent = "No year is finished yet"
        return importance_figure.importance_figure(
            self._lost_nse, self.days.inputs, self.subtitle, absent
        )

    @property
    def _importance_panel(self) -> Panel:
        methods = self.study.settings.methods
        names = {each.name for method in methods for each in inputs_of(method, self.days.inputs)}
        height_px = importance_figure.importance_height_px(len(names), len(methods))
        return Panel("importance", importance_figure.TITLE, height_px, draw=self.importance)

    @property
    def _lost_nse(self) -> dict[str, Mapping[str, float]]:
        return {
            name: lost for name, found in self.found.items() if (lost := found.get("importance"))
        }

    def what_if(self) -> go.Figure:
        if isinstance(found := self._what_if, str):
            return theme.empty_figure("What if", self.subtitle, theme.wrapped(found))
        return what_if_figure(found, self.units, self._rules_subtitle)

    @cached_property
    def _what_if(self) -> WhatIf | str:
        return run_what_if(self.days, self.rules, self.view) if self.rules else self._why_no_tree

    @property
    def _asked_what_if(self) -> WhatIf | None:
        """The view's what-if, if it asks for a change that can be run."""
        found = self._what_if if asks_what_if(self.view) else None
        return found if isinstance(found, WhatIf) else None

    def tables(self) -> list[Table]:
        summary = self.saved.summary or {}
        rows = list(self._scored.values())
        rows += [
            Scored(label, skill, skill.get("free_run") if self._free_run_from else None)
            for name, label in _BASELINES.items()
            if (skill := summary.get(name))
        ]
        has_least = bool(self.study.plant.least_release_by_season)
        tables = score_tables(rows, self._how, self._free_run_from, has_least)
        if self.days.closed_loop and "leaves" in (found := self.found.get(self.method, {})):
            title = f"Water years of {self.method_label(self.method)}, {self._how}"
            tables.append(water_year_table(title, tested_years(self.study, found)))
        if asked := self._asked_what_if:
            tables.insert(0, what_if_table(asked, self.method_label(self.method)))
        return tables

    def score(self) -> Score:
        return Score(
            f"{SCORED[self._ranked_by]} NSE in a year", True, "z.3f", target=0.5, paired=True
        )

    def samples(self) -> list[Sample]:
        return [
            Sample(run.spec.method, int(year), nse)
            for run in self.runs
            if run.status is Status.DONE and (by_year := run.result.details["by_year"])
            for year, nse in zip(by_year["years"], by_year[self._ranked_by], strict=True)
            if known(nse) and year not in self._part_years
        ]

    def sample_notes(self) -> list[str]:
        if not (years := self._part_years):
            return []
        parts = listed([f"{year} ({counted(days, 'day')})" for year, days in years.items()])
        return [f"Part years are left out, since their scores are not like a year's: {parts}."]

    @cached_property
    def _part_years(self) -> dict[int, int]:
        """Water year -> its days that are tested and observed, where they fall short of a year."""
        days, found = self.days, Counter[int]()
        for span in self.study.spans:
            found.update(days.water_years[span][np.isfinite(days.release_cfs[span])].tolist())
        return {year: count for year, count in sorted(found.items()) if count < WHOLE_YEAR_DAYS}

    def scenario_tiles(self) -> list[Tile]:
        method = Tile("Method", self.method_label(self.method), meaning=_METHOD_MEANING)
        tiles, baseline = self.tiles(), (self.saved.summary or {}).get("persistence")
        # With a free run, the page gives persistence only in another tile's detail.
        without_free_run = score_tiles(
            self._headline, pooled(baseline, "one_step"), self._how, None
        )
        labels = {tile.label for tile in tiles}
        return [method, *tiles, *(tile for tile in without_free_run if tile.label not in labels)]

    @property
    def _ranked_by(self) -> str:
        return "release" if self.days.closed_loop else "one_step"

    @cached_property
    def _scored(self) -> dict[str, Scored]:
        return {
            method: Scored(
                self.method_label(method),
                skill_of(found),
                skill_of(found["free_run"]) if "free_run" in found else None,
                found.get("leaves"),
                found.get("depth"),
                mean_training_scores(found),
            )
            for method, found in self.found.items()
            if "scores" in found
        }

    @cached_property
    def _best_method(self) -> str | None:
        # A score over some of the years is no match for one over all of them.
        ranks = {
            method: (row.leaves is not None, nse)
            for method, row in self._scored.items()
            if known(nse := pooled(row.skill, self._ranked_by))
        }
        return max(ranks, key=lambda method: ranks[method], default=None)

    @property
    def _headline(self) -> Scored | None:
        own = self._scored.get(self.method)
        return own if own and known(pooled(own.skill, self._ranked_by)) else None

    @property
    def _how(self) -> str | None:
        """How the closed loop ran, if there is one."""
        if not self.days.closed_loop:
            return None
        how = "restarted each year"
        if not self.study.held_out.restarts_yearly:
            how = f"in a free run from {self.days.dates[self.study.spans[0].start]:%Y-%m-%d}"
        return f"{how}, with flattering losses" if self.study.flatters else how

    @property
    def _free_run_from(self) -> str | None:
        span = self.study.held_out.extra_free_run
        return f"{self.days.dates[span.start]:%Y-%m-%d}" if span else None

    @property
    def _loop_switch(self) -> Switch:
        free = {"free": "Free run"} if self._free_run_from else {}
        return Switch(
            "loop", "Simulation", {"closed": "Closed loop", **free, "one-step": "One step"}
        )

    @cached_property
    def _figures(self) -> SeriesFigures:
        span, found, how = self.study.held_out.extra_free_run, self.found, self._how
        loop = self.view.chosen(self._loop_switch)
        if span and loop == "free":
            found = {name: each["free_run"] for name, each in found.items() if "free_run" in each}
            how = "in a free run" + (", with flattering losses" if self.study.flatters else "")
        elif self.study.held_out.restarts_yearly or self._tuning:  # tuning shows training days
            span = slice(None)
        else:
            span = self.study.spans[0]
        subtitle = f"{self.subtitle}, {how}" if how and loop != "one-step" else self.subtitle
        return SeriesFigures(self.days, found, self.units, subtitle, span)

    @property
    def _rules_subtitle(self) -> str:
        return f"{self.subtitle}: {self.method_label(self.method)}"

    @property
    def _release_key(self) -> str:
        closed = self.days.closed_loop and self.view.chosen(self._loop_switch) != "one-step"
        return "release_cfs" if closed else "one_step_cfs"

    @property
    def _tuning(self) -> dict[MethodVariant, list[Progress]]:
        return {
            MethodVariant(r.spec.method, name=self.method_label(r.spec.method)): [r.result.search]
            for r in self.saved.runs
            if r.result.search
        }

    @property
    def _picked_leaf(self) -> int | None:
        node = self.view.picked
        if self.rules is None or len(self.rules.trees) > 1 or not isinstance(node, int):
            return None
        left = self.rules.trees[0].left
        return node if 0 <= node < len(left) and left[node] < 0 else None

    @cached_property
    def _picked_days(self) -> tuple[str, DayMask] | None:
        """The name of the picked rule's days, and which they are."""
        if self.rules is None or (leaf := self._picked_leaf) is None:
            return None
        features = rule_features(self.days, self.rules)
        ruled = complete_rows(features)
        ruled[ruled] = self.rules.trees[0].apply(features[ruled]) == leaf
        number = next(b.number for b in tree.branches(self.rules, self.units) if b.node == leaf)
        return f"Days of rule {number}", ruled

    @property
    def _why_no_tree(self) -> str:
        if self.method in ("gmt-forest", "random-forest", "ensemble"):
            return (
                f"{self.method_label(self.method)} averages many models. Choose a single tree's "
                "method under Operating rules."
            )
        return "The rules appear once every year is simulated"
