"""Fitted release rules, and the file that keeps them."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, NotRequired, TypedDict

from pydantic import ValidationError

from algorithms.problem import Floats
from algorithms.trees.tree import Tree, average
from reservoirs.errors import InputError
from reservoirs.models.releases.band import Band
from reservoirs.models.releases.export import as_python, as_text
from reservoirs.models.releases.extras import extra_input
from reservoirs.models.releases.inputs import INPUTS, Input, extras_among
from reservoirs.models.releases.limits import RELEASE_LIMITS
from reservoirs.models.releases.methods import RELEASE_METHODS
from reservoirs.models.releases.networks import Networks
from reservoirs.models.releases.release_trees import ReleaseTrees
from reservoirs.models.releases.seasons import Seasons, read_numbers
from reservoirs.models.reservoir.description import ReservoirDescription
from reservoirs.models.reservoir.numbers import check_divisors, check_numbers
from reservoirs.models.water.tables import MAX_FLOW_CFS, MAX_STORAGE_AF
from reservoirs.records import ROLES
from reservoirs.records.extras import extra_name

MAX_RULES_BYTES = 20_000_000
_FORMAT = "headrace-release-rules"
_REMEDY = "Export the rules again, as JSON."


class SavedRules(TypedDict):
    """The content of a JSON file of release rules."""

    format: str
    version: int
    record: str
    synthetic: bool
    derived_inflow: bool
    method: str
    inputs: list[str]
    greatest_storage_af: float | None
    trees: list[dict[str, list[Any]]]  # each as `Tree.to_dict` gives it
    year_starts: NotRequired[int]  # if it is not 10
    # Version 2 adds these.
    seasons: NotRequired[dict[str, list[float]]]
    largest_release_cfs: NotRequired[float]
    full_pool_af: NotRequired[float | None]
    networks: NotRequired[dict[str, list[float]]]
    release_band: NotRequired[dict[str, list[float]]]
    storage_band: NotRequired[dict[str, list[float]]]
    # Version 3 adds RELEASE_LIMITS, as a plant file gives them.
    limits: NotRequired[dict[str, Any]]
    extra_inputs: NotRequired[dict[str, dict[str, Any]]]  # by name: `unit` and `monthly_means`


@dataclass(frozen=True, eq=False)
class LearntRules(ReleaseTrees):
    """Fitted release rules. The day's release in cfs is the trees' average, and any networks'."""

    @property
    def closed_loop(self) -> bool:
        """Whether the rules can run a reservoir on its own simulated storage."""
        roles = {each.role for each in self.inputs}
        return {"inflow", "storage"} <= roles and self.greatest_storage_af is not None

    @property
    def depth(self) -> int:
        """The depth of the deepest tree."""
        return max(tree.depth for tree in self.trees)

    @property
    def leaves(self) -> int:
        """The number of leaves in all the trees together."""
        return sum(len(tree.leaves) for tree in self.trees)

    def predict(self, features: Floats) -> Floats:
        """Return the release in cfs for each row of inputs."""
        if self.regressor is not None:
            return self.regressor(features)
        trees_cfs = average(self.trees, features)
        if self.networks is None:
            return trees_cfs
        return trees_cfs + self.networks.share * (self.networks.predict(features) - trees_cfs)

    def held_to(self, plant: ReservoirDescription) -> "LearntRules":
        """Return the rules with this reservoir's dead pool, least release and outlets."""
        return replace(self, **{name: getattr(plant, name) for name in RELEASE_LIMITS})

    def to_text(self) -> str:
        return as_text(self)

    def to_python(self) -> str:
        return as_python(self)

    def to_dict(self) -> SavedRules:
        saved: SavedRules = {
            "format": _FORMAT,
            "version": 1,
            "record": self.record_name,
            "synthetic": self.synthetic,
            "derived_inflow": self.derived_inflow,
            "method": self.method,
            "inputs": [each.name for each in self.inputs],
            "greatest_storage_af": self.greatest_storage_af,
            "trees": [tree.to_dict() for tree in self.trees],
        }
        if self.year_starts != 10:
            saved["year_starts"] = self.year_starts
        if self.seasons is not None:
            saved["version"] = 2
            saved["seasons"] = self.seasons.to_dict()
            saved["largest_release_cfs"] = self.largest_release_cfs
            saved["full_pool_af"] = self.full_pool_af
            limits = {name: getattr(self, name) for name in RELEASE_LIMITS}
            if extras := extras_among(self.inputs):
                saved["extra_inputs"] = {
                    each.name: {
                        "unit": each.unit,
                        "monthly_means": self.extra_means[each.name].tolist(),
                    }
                    for each in extras
                }
            if extras or any(limits.values()):  # which earlier releases would ignore
                saved["version"], saved["limits"] = 3, json.loads(json.dumps(limits))
        if self.networks is not None:
            saved["networks"] = self.networks.to_dict()
        if self.release_band is not None:
            saved["release_band"] = self.release_band.to_dict()
        if self.storage_band is not None:
            saved["storage_band"] = self.storage_band.to_dict()
        return saved

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), allow_nan=False) + "\n"

    @classmethod
    def from_dict(cls, content: Any) -> "LearntRules":
        if not isinstance(content, Mapping) or content.get("format") != _FORMAT:
            raise InputError(f"This is not a file of release rules. {_REMEDY}")
        if type(version := content.get("version", 0)) not in (int, float) or not version >= 1:
            raise InputError(f"These rules are damaged. Their version must be 1 or more. {_REMEDY}")
        if version not in (1, 2, 3):
            raise InputError(
                "These rules come from another version of Headrace. Update it, or fit them again."
            )
        try:
            rules = cls._read(content)
        except ValueError as error:
            raise InputError(f"These rules are damaged. {error} {_REMEDY}") from error
        with _refusing_numbers():
            check_numbers(content, flags=["synthetic", "derived_inflow"])
        return rules

    def check_lake(self) -> None:
        """Raise InputError unless the rules' volumes and flows are those that a lake can have."""
        pools = {"greatest_storage_af": self.greatest_storage_af, "full_pool_af": self.full_pool_af}
        seasons = self.seasons.to_dict() if self.seasons else {}
        volumes = pools | {"seasons.storage_af": seasons.pop("storage_af", None)}
        flows = {"largest_release_cfs": self.largest_release_cfs, "seasons": seasons}
        with _refusing_numbers():
            check_numbers(volumes, largest=MAX_STORAGE_AF)
            check_numbers(flows, largest=MAX_FLOW_CFS)
            check_divisors(pools | {"outlet_capacity": self.outlet_capacity})
            check_divisors({"networks.scale_cfs": self.networks and self.networks.scale_cfs})
            if empty := [name for name, af in pools.items() if af == 0]:
                raise ValueError(f"{empty[0]} must be above zero")

    @classmethod
    def from_json(cls, text: str | bytes) -> "LearntRules":
        if len(text) > MAX_RULES_BYTES:
            raise InputError(f"A file of rules holds at most {MAX_RULES_BYTES // 10**6} MB.")
        try:
            content = json.loads(text)
        except (ValueError, RecursionError):
            content = None
        return cls.from_dict(content)

    @classmethod
    def _read(cls, content: Mapping[str, Any]) -> "LearntRules":
        kinds = {"record": str, "method": str, "inputs": list, "trees": list}
        for key, kind in (kinds | {"synthetic": bool, "derived_inflow": bool}).items():
            if not isinstance(content.get(key), kind):
                raise ValueError(f"Their '{key}' is missing or of the wrong kind.")
        names, greatest_af = content["inputs"], content.get("greatest_storage_af")
        extras, extra_means = _read_extras(content)
        known = INPUTS | extras
        if not all(isinstance(name, str) and name in known for name in names):
            raise ValueError("They name an input that does not exist.")
        if content["version"] == 1 and any(INPUTS[name].form != "plain" for name in names):
            raise ValueError("They name an input that needs seasonal curves, and have none.")
        if len(set(names)) < len(names):
            raise ValueError("They name an input twice.")
        if content["method"] not in RELEASE_METHODS:
            raise ValueError("They name a method that does not exist.")
        if greatest_af is not None and not _is_amount(greatest_af):
            raise ValueError("Their greatest storage must be a number, zero or more.")
        if type(month := content.get("year_starts", 10)) is not int or not 1 <= month <= 12:
            raise ValueError("Their 'year_starts' must be a month, from 1 to 12.")
        trees = tuple(map(Tree.from_dict, content["trees"]))
        if not trees or any(tree.inputs != len(names) for tree in trees):
            raise ValueError("They need one or more trees, each with a coefficient an input.")
        rules = cls(
            tuple(known[name] for name in names),
            trees,
            greatest_af,
            content["method"],
            content["record"],
            content["synthetic"],
            content["derived_inflow"],
            year_starts=month,
            extra_means=extra_means,
        )
        if content["version"] > 1:
            rules = rules._with_version_2(content)
        return rules._with_version_3(content) if content["version"] > 2 else rules

    def _with_version_3(self, content: Mapping[str, Any]) -> "LearntRules":
        limits = content.get("limits")
        if not isinstance(limits, Mapping) or set(limits) != set(RELEASE_LIMITS):
            raise ValueError(f"Their 'limits' must give {', '.join(RELEASE_LIMITS)}.")
        try:
            plant = ReservoirDescription(name="Rules", full_pool_af=self.full_pool_af, **limits)
        except ValidationError as error:
            fault = error.errors()[0]
            name = fault["loc"][0] if fault["loc"] else "dead_pool_af"
            reason = fault["msg"].removeprefix("Value error, ")
            raise ValueError(f"Their '{name}' is wrong: {reason}.") from None
        return self.held_to(plant)

    def _with_version_2(self, content: Mapping[str, Any]) -> "LearntRules":
        largest_cfs, full_af = content.get("largest_release_cfs"), content.get("full_pool_af")
        if not _is_amount(largest_cfs) or not (full_af is None or _is_amount(full_af)):
            raise ValueError("Their largest release and full pool must be numbers, zero or more.")
        networks, release, storage = map(content.get, ("networks", "release_band", "storage_band"))
        return replace(
            self,
            seasons=Seasons.from_dict(content.get("seasons")),
            largest_release_cfs=content["largest_release_cfs"],
            full_pool_af=full_af,
            networks=None if networks is None else Networks.from_dict(networks, len(self.inputs)),
            release_band=None if release is None else Band.from_dict(release),
            storage_band=None if storage is None else Band.from_dict(storage),
        )


@contextmanager
def _refusing_numbers() -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise InputError(f"These rules are damaged: {error}. {_REMEDY}") from error


def _read_extras(content: Mapping[str, Any]) -> tuple[dict[str, Input], dict[str, Floats]]:
    """The extra inputs that saved rules define, and their monthly means."""
    saved = content.get("extra_inputs", {}) if content["version"] > 2 else {}
    if not isinstance(saved, Mapping):
        raise ValueError("Their 'extra_inputs' must be given by name.")
    inputs, means = {}, {}
    for name, entry in saved.items():
        means[name] = read_numbers(entry, "monthly_means", 12)
        is_named = name and name == extra_name(name) and name not in INPUTS
        if not is_named or entry.get("unit") not in ("", *(role.unit for role in ROLES.values())):
            raise ValueError("An extra input has a name or unit that no column can have.")
        inputs[name] = extra_input(name, entry["unit"])
    return inputs, means


def _is_amount(value: Any) -> bool:
    return type(value) in (int, float) and 0 <= value < 1e100
