"""Learnt or tuned rules as a script holds them: to call, print, simulate and save."""

import json
import warnings
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from algorithms.problem import Floats
from reservoirs.errors import InputError
from reservoirs.models.operations.export import FORMATS, rules_file
from reservoirs.models.operations.rule_text import rule_text
from reservoirs.models.operations.rules import RULE_CODES
from reservoirs.models.operations.rules_file import SavedSupplyRule
from reservoirs.models.releases import ReleaseDays, prepare_days
from reservoirs.models.releases.export import as_text
from reservoirs.models.releases.rules import LearntRules
from reservoirs.models.releases.simulation import rule_features
from reservoirs.models.reservoir.days import seasonal_days
from reservoirs.models.scenarios.learnt import MAX_INFLOW_SCALE
from reservoirs.models.scenarios.operator import Replay
from reservoirs.models.scenarios.reading import rules_from
from reservoirs.models.water.days import Days
from reservoirs.records import AF_PER_CFS_DAY, Record, read_record
from reservoirs.text import listed
from reservoirs.writing import write_whole


class FittedRules(ABC):
    """A study's rules, in cfs and acre-feet. Called with their `inputs`, they give the release."""

    inputs: tuple[str, ...]
    formats: tuple[str, ...]  # the extensions that `save` takes
    optional_inputs: tuple[str, ...] = ()

    def __call__(self, table: Any = None, /, **values: Any) -> Any:
        """The release in cfs, for inputs given by name, as a table's columns, or both.

        Single values give a number, a DataFrame gives a Series, and arrays give an array. The
        release is NaN where an input is.
        """
        columns = self._named_columns(table, values)
        try:
            arrays = np.broadcast_arrays(*columns.values())
        except ValueError:
            raise InputError("The inputs differ in length. Give each one as many values.") from None
        flat = {name: array.ravel() for name, array in zip(columns, arrays, strict=True)}
        release_cfs = self._release_cfs(flat).reshape(arrays[0].shape)
        if isinstance(table, pd.DataFrame):
            return pd.Series(release_cfs, table.index, name="release_cfs")
        return release_cfs if release_cfs.ndim else float(release_cfs)

    def simulate(
        self,
        record: Any,
        first: Any = None,
        last: Any = None,
        *,
        start_storage_af: float | None = None,
        inflow_scale: float = 1.0,
        inflow_record: Any = None,
    ) -> pd.DataFrame:
        """Daily inflow, release and storage through a record, as `headrace simulate` gives them.

        Its warnings are raised as Python's, and stand with its notes in the frame's `attrs`.
        """
        if not 0 <= inflow_scale <= MAX_INFLOW_SCALE:
            raise InputError(f"Give an inflow_scale from 0 to {MAX_INFLOW_SCALE:g}, such as 0.8.")
        own, rules = daily_record(record), rules_from(json.loads(self.to_json()))
        other = None if inflow_record is None else daily_record(inflow_record)
        period = own.between(first or own.first, last or own.last)
        asked = Replay(period.first, period.last, inflow_scale, start_storage_af, other)
        table, found = rules.replay(own, asked)
        for text in found.warnings:
            warnings.warn("".join(text), stacklevel=2)  # a plain string, which any logger takes
        table = table.rename_axis("date")
        table.attrs = {
            "warnings": list(map(str, found.warnings)),
            "notes": list(map(str, found.notes)),
            "synthetic": any(each and each.synthetic for each in (rules, own, other)),
        }
        return table

    def save(self, path: str | PathLike[str]) -> None:
        """Write the file that `--rules-out` does, in the format of the path's extension."""
        path = Path(path)
        if (extension := path.suffix.lower()[1:]) not in self.formats:
            known = listed([f".{each}" for each in self.formats], "or")
            raise InputError(f"End the name of a file of these rules in {known}.")
        write_whole(path, [self._file(extension)], "Choose another.")

    def to_json(self) -> str:
        return self._file("json").decode()

    def __repr__(self) -> str:
        return f"<{str(self).partition(chr(10))[0]}>"

    @abstractmethod
    def __str__(self) -> str:
        """The rules in words, under a line that names them."""

    @abstractmethod
    def _release_cfs(self, columns: Mapping[str, np.ndarray]) -> Floats: ...

    @abstractmethod
    def _file(self, extension: str) -> bytes: ...

    def _named_columns(self, table: Any, values: Mapping[str, Any]) -> dict[str, Any]:
        known, needed = (*self.inputs, *self.optional_inputs), ", ".join(self.inputs)
        if unknown := [name for name in values if name not in known]:
            raise InputError(f"These rules do not read {unknown[0]}. They read {', '.join(known)}.")
        if isinstance(table, pd.DataFrame) and isinstance(table.index, pd.DatetimeIndex):
            table = {"date": table.index, **table}
        if table is not None and not hasattr(table, "keys"):
            if np.shape(table)[-1:] != (len(self.inputs),):
                raise InputError(f"Give a row of {len(self.inputs)} values a day: {needed}.")
            table = dict(zip(self.inputs, np.moveaxis(np.asarray(table), -1, 0), strict=True))
        given = {**({} if table is None else table), **values}
        if missing := [name for name in self.inputs if name not in given]:
            raise InputError(f"These rules need {listed(missing)} too. They read {needed}.")
        return {name: given[name] for name in known if name in given}


class FittedReleaseRules(FittedRules):
    """Rules learnt from a record. The release is the one asked for, before the lake's limits.

    Their sentences say what is usual on the `studied` days.
    """

    formats = ("txt", "json", "py")

    def __init__(self, content: Mapping[str, Any], studied: ReleaseDays) -> None:
        self._rules, self._studied = LearntRules.from_dict(content), studied
        self.inputs = tuple(each.name for each in self._rules.inputs)

    def inputs_from(self, record: Any) -> pd.DataFrame:
        """Each day's inputs, from a record's observed series. They are NaN where it has gaps."""
        rules, own = self._rules, daily_record(record)
        days = prepare_days(own, own.first, own.last, rules.inputs, rules.derived_inflow)
        features = days.with_inputs(rules.inputs, rules.seasons).features
        return pd.DataFrame(features, days.dates.rename("date"), list(self.inputs))

    def __str__(self) -> str:
        return as_text(self._rules, rule_features(self._studied, self._rules))

    def _release_cfs(self, columns: Mapping[str, np.ndarray]) -> Floats:
        features = np.column_stack([input_numbers(name, columns[name]) for name in self.inputs])
        release_cfs, known = np.full(len(features), np.nan), np.isfinite(features).all(axis=1)
        release_cfs[known] = self._rules.predict(features[known])
        return release_cfs

    def _file(self, extension: str) -> bytes:
        rules = self._rules
        write = {"txt": self.__str__, "json": rules.to_json, "py": rules.to_python}[extension]
        return write().encode()


class FittedSupplyRule(FittedRules):
    """An operating rule in its lake. The release keeps the lake's limits, and includes any spill.

    Storage is the morning's. Demand and the flood curve default to those of the `studied` days,
    else to their seasons.
    """

    formats = tuple(FORMATS)
    inputs = ("date", "storage_af", "inflow_cfs", "recent_inflow_cfs")
    optional_inputs = ("demand_cfs", "flood_curve_af")

    def __init__(self, saved: SavedSupplyRule, studied: Sequence[Days]) -> None:
        self._saved, self._studied = saved, studied

    def __str__(self) -> str:
        return rule_text(self._saved)

    @cached_property
    def _recorded(self) -> pd.DataFrame:
        return pd.concat(
            pd.DataFrame({name: getattr(days, name) for name in self.optional_inputs}, days.dates)
            for days in self._studied
        )

    def _release_cfs(self, columns: Mapping[str, np.ndarray]) -> Floats:
        try:
            dates = pd.DatetimeIndex(pd.Index(columns["date"]).astype(str)).tz_localize(None)
        except ValueError:
            raise InputError("Give each date as a date, or as text such as 2015-04-01.") from None
        numbers = {
            name: input_numbers(name, each) for name, each in columns.items() if name != "date"
        }
        rows = pd.DataFrame(numbers, dates.normalize())
        known = np.isfinite(rows.to_numpy()).all(axis=1) & dates.notna()
        release_cfs = np.full(len(rows), np.nan)
        if known.any():
            release_cfs[known] = self._each_day_cfs(rows[known])
        return release_cfs

    def _each_day_cfs(self, rows: pd.DataFrame) -> Floats:
        """Each row is run as a day of its own, which restarts from its storage."""
        from reservoirs.models.operations import kernels

        reservoir, rule = self._saved.reservoir, self._saved.rule
        if (rows.storage_af < 0).any():
            raise InputError("Give a storage_af of 0 or more.")
        days = seasonal_days(reservoir, rows.index, rows.inflow_cfs.to_numpy())
        given = self._recorded.reindex(rows.index).assign(**rows.filter(self.optional_inputs))
        curves = {name: given[name].to_numpy() for name in self.optional_inputs}
        demand_cfs, curve_af = (
            np.where(np.isnan(v), getattr(days, k), v) for k, v in curves.items()
        )
        days = replace(
            days,
            demand_cfs=demand_cfs,
            flood_curve_af=curve_af.clip(max=reservoir.full_pool_af),
            restart_af=rows.storage_af.to_numpy(),
        )
        lake, table = kernels.pack_lake(reservoir), kernels.pack_days(reservoir, days)
        table[:, kernels.RECENT] = rows.recent_inflow_cfs * AF_PER_CFS_DAY
        trace = np.zeros((kernels.TRACE_ROWS, len(days)))
        shares = np.ascontiguousarray(rule.table(), float)
        kernels.operate(lake, table, RULE_CODES[rule.kind], shares, 0.0, False, trace)
        return trace[kernels.RELEASE] / AF_PER_CFS_DAY

    def _file(self, extension: str) -> bytes:
        return rules_file(self._saved, extension, studied=self._studied)


def input_numbers(name: str, values: np.ndarray) -> Floats:
    try:
        return pd.Series(values).astype("Float64").to_numpy(float, na_value=np.nan)
    except (TypeError, ValueError):
        raise InputError(f"Give {name} as numbers.") from None


def daily_record(source: Any) -> Record:
    record = source if isinstance(source, Record) else read_record(source)
    record.require_daily("A set of rules")
    return record
