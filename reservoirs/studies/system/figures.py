"""The system study's presenter: which alternative or period is on show, and what shows it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, cast

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from algorithms.problem import Floats
from algorithms.progress import Progress
from reservoirs.errors import InputError
from reservoirs.models.system.file import system_toml
from reservoirs.models.system.system import System
from reservoirs.plots import theme
from reservoirs.plots.convergence import ObjectiveAxis
from reservoirs.plots.panels import Downloads, Panel, Switch
from reservoirs.plots.samples import Sample, Score
from reservoirs.plots.tables import Column, Table, Tile
from reservoirs.studies.common.presenting.daily import day_rows
from reservoirs.studies.common.presenting.memo import Memo
from reservoirs.studies.common.presenting.presenter import DownloadFile, View
from reservoirs.studies.common.presenting.search_presenter import AGAINST, SearchPresenter, Unseen
from reservoirs.studies.common.saving.saved import Run, SavedStudy, Status
from reservoirs.studies.common.systems.plan_file import plan_content
from reservoirs.studies.system import schematic
from reservoirs.studies.system.inputs import BASE
from reservoirs.studies.system.results import (
    assumptions,
    columns,
    headlines,
    plots,
    score_tables,
    wall_chart,
    year_tables,
)
from reservoirs.studies.system.results.plots import ScenePlots
from reservoirs.studies.system.results.scene import NO_PLAN, TUNED, WRITTEN, Scene, short_claims
from reservoirs.studies.system.results.tuned import TEST, Plans, period_name
from reservoirs.studies.system.study import TUNED_PLAN, AlternativeScores, SystemStudy, objective_of

_ALTERNATIVE = "alternative "  # before its name, in the switch whose other options are periods
_ALL = "all"
_MEMO_CLAIMS, _MEMO_CHANGES = 8, 4
_PRINTED_SCHEMATIC_LINES = 24
_MOST_EXPORTED_CELLS = 20_000_000
_CAPTIONS = {
    "storage": "Storage at the end of each day. Shading marks any drought stage in force.",
    "shortages": "What is asked and not received in each water year, planned cuts included.",
    "drought": "The days around the twelve months of greatest shortage, or around the lowest "
    "storage if nobody is short. The claims' shortages are stacked.",
    "yearly_energy": "What the turbines make in each water year. The first and last may be parts.",
    "monthly_energy": "What the turbines make in each month of a mean year.",
}


class SystemPresenter(SearchPresenter):
    convergence_caption = (
        "The least shortage index so far: the mean of the training years and any drier copy."
    )

    def __init__(self, saved: SavedStudy, view: View | None = None) -> None:
        super().__init__(saved, view)
        self.study = cast(SystemStudy, saved.study)
        self.is_tuned = bool(self.study.periods)
        self._summary: Any = saved.summary or {}
        self._scored: list[AlternativeScores] = self._summary.get("alternatives", [])

    @cached_property
    def _alternatives(self) -> dict[str, Scene]:
        scores: dict[str, Any] = {each["name"]: each for each in self._scored}
        if not scores and self.runs and not self.is_tuned:
            scores[BASE] = self.runs[0].result.details.get("scores")
        systems = self.study.inputs.systems.items()
        return {name: Scene(name, system, scores.get(name)) for name, system in systems}

    @cached_property
    def _point(self) -> tuple[Run, Floats] | None:
        """The best plan on the training years, as far as the view has come, and its run."""
        if not self.leader:
            return None
        best = self.leader[1]
        return next((run for run in self.runs if run.result.search is best), self.runs[0]), best.x

    @cached_property
    def _tuned_system(self) -> System | None:
        return self._point and self.study.system.with_stages(self.study.stages_at(self._point[1]))

    def rules_in_view(self) -> tuple[str, Mapping[str, object]] | None:
        if not (tuned := self._tuned_system):
            return None
        plan = self.study.settings.system.with_stages(tuned.description.stage)
        return TUNED_PLAN, plan_content(plan, self.study.inputs.training)

    @cached_property
    def plans(self) -> Plans:
        scores = self.study.scores_at(self._point[0].result, self._point[1]) if self._point else {}
        scenes = {}
        for key, system in self.study.periods.items():
            kept = self._summary.get(key, {})
            own = [
                Scene(WRITTEN, system, kept.get("written")),
                Scene(NO_PLAN, system.with_stages(()), kept.get("no_plan")),
            ]
            if tuned := self._tuned_system:
                own.insert(
                    0, Scene(TUNED, system.with_stages(tuned.description.stage), scores[key])
                )
            scenes[key] = {scene.name: scene for scene in own}
        return Plans(scenes)

    @cached_property
    def _scene_switch(self) -> Switch:
        options = {key: period_name(key, system) for key, system in self.study.periods.items()}
        if not self.is_tuned or self.study.inputs.changes:
            ending = ", plan as written" if self.is_tuned else ""
            names = (BASE, *self.study.inputs.changes)
            options |= {_ALTERNATIVE + name: name + ending for name in names}
        return Switch("scene", "Years" if self.is_tuned else "Alternative", options)

    @cached_property
    def _shown(self) -> list[Scene]:
        """The scene in view, and then those that it is drawn beside."""
        key = self.view.chosen(self._scene_switch)
        if key in self.study.periods:
            return list(self.plans.scenes[key].values())
        names = dict.fromkeys([key.removeprefix(_ALTERNATIVE), BASE])
        return [self._alternatives[name] for name in names]

    def _titled(self, title: str) -> str:
        """The title, with the scene in view unless there is no other."""
        switch = self._scene_switch
        key = self.view.chosen(switch)
        name = switch.options[key]
        if key in self.study.periods:
            name = f"{self._shown[0].name}, {name.lower()}"
        return f"{title} ({name})" if len(switch.options) > 1 else title

    @property
    def _plots(self) -> ScenePlots:
        return ScenePlots(self._shown[0], self._shown[1:], self.units, self._titled(self.subtitle))

    @property
    def panels(self) -> tuple[Panel, ...]:
        system, systems = (
            self.study.system,
            (self.study.system, *self.study.inputs.changes.values()),
        )
        claims = [claim.name for claim in system.description.claims]
        lake = _one_or_all("lake", "Reservoir", "All lakes", list(system.lakes))
        claim = _one_or_all("claim", "Claim", "All claims", claims)

        def panel(
            key: str, title: str, height_px: int, draw: Callable[[], go.Figure], **more: Any
        ) -> Panel:
            return Panel(key, title, height_px, caption=_CAPTIONS[key], draw=draw, **more)

        def storage() -> go.Figure:
            return self._plots.storage(self._one_of(lake))

        def shortages() -> go.Figure:
            return self._plots.shortages(self._one_of(claim))

        own = []
        if system.lakes:
            switches = (lake,) * (len(system.lakes) > 1)
            own.append(panel("storage", plots.STORAGE, 300, storage, switches=switches))
        if claims:
            own.append(panel("shortages", plots.SHORTAGES, 280, shortages, switches=(claim,)))
        if own:
            own.append(panel("drought", plots.DROUGHT, 400, lambda: self._plots.drought()))
        if any(lake.has_turbines for each in systems for lake in each.lakes.values()):
            own += [
                panel(key, title, 280, lambda draw=draw: draw(self._plots), wide=False)  # type: ignore[misc]
                for key, title, draw in (
                    ("yearly_energy", plots.YEARLY_ENERGY, ScenePlots.yearly_energy),
                    ("monthly_energy", plots.MONTHLY_ENERGY, ScenePlots.monthly_energy),
                )
            ]
        if own and len(self._scene_switch.options) > 1:
            hint = "The first choice here also sets the figures and tables below."
            own[0] = replace(own[0], switches=(self._scene_switch, *own[0].switches), hint=hint)
        if self.is_tuned:
            search = self.search_panels(260, (AGAINST,))
            wall, last = self._wall_panel(wide=True), self._schematic_panel(wide=True)
            return (*own[:1], *search, wall, *own[1:], *self.spread_panels, last)
        walls = [self._wall_panel(wide=False)] if system.description.stage else []
        return (*own, *walls, self._schematic_panel(wide=not walls))

    def _one_of(self, switch: Switch) -> str | None:
        chosen = self.view.chosen(switch)
        return None if chosen == _ALL else switch.options[chosen]

    def _wall_panel(self, wide: bool) -> Panel:
        downloads = Downloads("Download the tuned plan", {"toml": "System file"})
        return Panel(
            "wall",
            wall_chart.TITLE,
            380,
            wide,
            caption=wall_chart.CAPTION,
            hint=wall_chart.CAPTION,
            downloads=downloads if self.is_tuned else None,
            draw=self.wall,
        )

    def _schematic_panel(self, wide: bool) -> Panel:
        description = self.study.system.description
        is_small = schematic.places_of(description).lines <= _PRINTED_SCHEMATIC_LINES
        return Panel(
            "schematic",
            schematic.TITLE,
            380,
            wide,
            in_report=is_small,
            caption="The river runs down the left, and its demands stand on the right.",
            draw=lambda: schematic.schematic_figure(description, self.subtitle),
        )

    def wall(self) -> go.Figure:
        if not self.is_tuned:
            return wall_chart.wall_figure(self._shown[0].system, self.units, self._plots.subtitle)
        if system := self._tuned_system:
            return wall_chart.wall_figure(system, self.units, self.subtitle)
        return theme.empty_figure(wall_chart.TITLE, self.subtitle, self._waiting("No plan"))

    def download(self, extension: str) -> DownloadFile:
        if extension != "toml" or not self.is_tuned:
            return super().download(extension)
        if not (tuned := self._tuned_system):
            raise InputError("No plan has been tuned yet. Wait for its run, or resume the study.")
        description = self.study.settings.system.with_stages(tuned.description.stage)
        return DownloadFile(self.study.subject, system_toml(description).encode())

    def tiles(self) -> list[Tile]:
        if self.is_tuned:
            return self.plans.tiles(self.why_no_summary)
        scene = self._shown[0]
        if scene.scores is None:
            return headlines.waiting_tiles(self.why_no_summary)
        tiles = headlines.tiles(scene.scores, self._scored_as(scene))
        return (
            [replace(t, label=self._titled(t.label)) for t in tiles] if self._shown[1:] else tiles
        )

    def _scored_as(self, scene: Scene) -> AlternativeScores | None:
        return next((each for each in self._scored if each["name"] == scene.name), None)

    def finding(self) -> list[str]:
        if self.is_tuned:
            if self._point is None:
                return self.no_finding()
            return self.plans.finding() or [
                f"The other plans' scores: {self.why_no_summary.lower()}."
            ]
        scene = self._shown[0]
        if scene.scores is None:
            return ["The system has not been run yet."]
        days = len(scene.system.dates)
        return headlines.finding(scene.scores, days, self._scored_as(scene), self._scored)

    def point_finding(self) -> list[str]:
        return self.plans.finding()[:2]

    def point_unseen(self) -> Unseen | None:
        scores, names = self.plans.scores(TEST), self.study.objectives
        tuned, written = (
            [objective_of(scores[plan], name) for name in names] if plan in scores else None
            for plan in (TUNED, WRITTEN)
        )
        labels = [f"Unseen {goal.in_a_sentence}" for goal in self.study.goals]
        where = "on the training years" + " and a drier copy" * bool(
            self.study.settings.drier_percent
        )
        return Unseen(labels, where, tuned or [np.nan] * len(names), written)

    @property
    def _alternatives_tables(self) -> list[Table]:
        if not self._scored or (self.is_tuned and len(self._scored) == 1):
            return []
        title = "Alternatives" if len(self._scored) > 1 else "Summary"
        title += ", under the plan as written" * self.is_tuned
        return [score_tables.alternatives_table(title, self._scored, len(self.study.system.dates))]

    def _claims_tables(self, most: int = 0) -> list[Table]:
        scene, title = self._shown[0], self._titled("Who goes short")
        scores = scene.scores
        return [score_tables.claims_table(title, scene.system, scores, most)] if scores else []

    @property
    def _plan_tables(self) -> list[Table]:
        if not self.is_tuned:
            return [wall_chart.plan_table(self._shown[0].system)]
        tuned, written = self._tuned_system, self.study.system.description.stage
        return [wall_chart.plan_table(tuned, written)] if tuned else []

    def point_tables(self) -> list[Table]:
        scene, titled = self._shown[0], self._titled
        tables = [*self._alternatives_tables, *self._claims_tables()]
        if self.is_tuned:
            tables[:0] = [self.plans.table(), self.plans.changes_table(), *self._plan_tables]
        elif self._scored:
            tables[0] = replace(tables[0], leads_page=True)
        if len(self._scored) > 1:
            tables.append(score_tables.claims_by_alternative_table(self._scored))
        if scores := scene.scores:
            days = len(scene.system.dates)
            tables += [
                score_tables.stages_table(titled("Days in each stage"), scores, days),
                score_tables.lakes_table(titled("Reservoirs"), scores),
                score_tables.plants_table(titled("Plants"), scores),
            ]
        if not self.saved.status.active:
            tables += [
                year_tables.water_years_table(titled("Water years"), scene),
                year_tables.yearly_energy_table(titled("Yearly energy"), scene),
                year_tables.monthly_energy_table(titled("Mean monthly energy"), scene),
            ]
        return [table for table in tables if table.rows]

    def tables(self) -> list[Table]:
        return self.point_tables() + (super().tables() if self.is_tuned else [])

    def assumption_tables(self) -> list[Table]:
        tables = assumptions.assumption_tables(self.study.system, self.study.settings.system)
        return tables + [table for table in self._plan_tables if table.rows and not self.is_tuned]

    def memo(self) -> Memo | None:
        if not self._scored:
            return None
        basis = assumptions.basis(self.study.system, self.study.settings.system)
        if not self.is_tuned:
            tables = [*self._alternatives_tables, *self._claims_tables(_MEMO_CLAIMS)]
            scores = self._shown[0].scores
            shortages = ("shortages",) if scores and short_claims(scores) else ()
            return Memo(tables, ("storage", *shortages, "drought"), basis)
        tables = [self.plans.table(periods=2), self.plans.changes_table(_MEMO_CHANGES)]
        return Memo(tables, ("wall", "storage"), basis)

    def method_meanings(self) -> dict[str, str]:
        meanings = {WRITTEN: "The system under the drought plan that its description gives."}
        if self.is_tuned:
            meanings[TUNED] = "The plan that did best in training. The unseen years had no say."
            meanings[NO_PLAN] = "The same system without any drought stage."
        return meanings | super().method_meanings()

    def measure(self) -> ObjectiveAxis:
        keys = [key for key in self.study.periods if key.endswith("training")]
        levels = {
            name: float(np.mean([self._summary[key][plan]["shortage_index"] for key in keys]))
            for name, plan in ((WRITTEN, "written"), (NO_PLAN, "no_plan"))
            if self._summary
        }
        return ObjectiveAxis(columns.INDEX.name, levels=levels, hover_format=".4f")

    def score(self) -> Score:
        return Score("Unseen shortage index" if self.is_tuned else columns.INDEX.name, False, ".4f")

    def value_of(self, search: Progress) -> float:
        run = next((run for run in self.runs if run.result.search is search), self.runs[0])
        return self.study.scores_at(run.result, search.x)[TEST]["shortage_index"]

    def samples(self) -> list[Sample]:
        if self.is_tuned:
            return super().samples()
        return [
            Sample(run.spec.method, run.spec.seed, run.result.details["scores"]["shortage_index"])
            for run in self.runs
            if run.status is Status.DONE
        ]

    def result_columns(self) -> tuple[Column, ...]:
        unseen = "The run's shortage index on the years that tuning never saw."
        tuned = "What tuning made least: the mean index of the training years and any drier copy."
        return Column(self.score().name, ".4f", "", unseen), Column("In tuning", ".4f", "", tuned)

    def result_cells(self, run: Run, search: Progress) -> tuple[Any, ...]:
        return self.value_of(search), search.best

    def describe_x(
        self, case: str, x: list[float]
    ) -> tuple[tuple[Column, Column], list[tuple[Any, Any]]]:
        tuned = self.study.system.with_stages(self.study.stages_at(np.array(x)))
        table = wall_chart.plan_table(tuned)
        rows = [(stage + ": " + setting, value) for stage, setting, value in table.rows]
        return (Column("Variable"), table.columns[2]), rows

    def days_of(self, run: Run) -> list[pd.DataFrame]:
        if not self.is_tuned:
            if "scores" not in run.result.details:
                return []
            systems = list(self.study.inputs.systems.items())[
                : 1 if self._has_too_many_days else None
            ]
            return [_days("whole", system, alternative=name) for name, system in systems]
        if (x := self.best_x(run)) is None:
            return []
        stages, periods = self.study.stages_at(x), self.study.periods.items()
        return [_days(key, system.with_stages(stages)) for key, system in periods]

    @property
    def _has_too_many_days(self) -> bool:
        system, description = self.study.system, self.study.system.description
        cells = len(system.dates) * (len(description.nodes) + len(description.claims))
        return cells * (1 + len(self.study.inputs.changes)) > _MOST_EXPORTED_CELLS

    def days_left_out(self) -> str:
        if self.study.inputs.changes and (self.is_tuned or self._has_too_many_days):
            return (
                "The alternatives' days are left out. Run one as a system of its own to get them."
            )
        return ""


def _one_or_all(key: str, label: str, together: str, names: list[str]) -> Switch:
    return Switch(key, label, {_ALL: together} | {str(n): name for n, name in enumerate(names)})


def _days(period: str, system: System, alternative: str = "") -> pd.DataFrame:
    """The whole system's inflow, flow to the sea and storage, and the columns of `--series-out`."""
    scene = Scene(alternative, system)
    totals = {"inflow_cfs": scene.inflow_cfs, "release_cfs": scene.to_sea_cfs}
    rows = day_rows(period, system.dates, **totals, storage_af=scene.storage_af)
    named = rows.assign(alternative=alternative) if alternative else rows
    return pd.concat([named, scene.run.to_frame().reset_index(drop=True)], axis=1)
