"""What a user chooses for a release study."""

from collections.abc import Iterable
from datetime import date
from typing import Any, ClassVar, Literal

from pydantic import Field, field_validator

from reservoirs.models.releases import RELEASE_METHODS
from reservoirs.models.releases.extras import MAX_EXTRA_INPUTS
from reservoirs.models.releases.tree_options import TreeOptions
from reservoirs.models.releases.validation import MOST_BLOCKS
from reservoirs.models.reservoir.description import setting
from reservoirs.models.water.calendar import YearTable
from reservoirs.models.water.tables import MAX_FLOW_CFS, MAX_STORAGE_AF, MAX_TABLE_ROWS, FlowTable
from reservoirs.records.extras import extra_name
from reservoirs.studies.common.settings.base import StudySettings, seed_field

LIMIT_SETTINGS = (
    "full_pool_af", "dead_pool_af", "least_release_cfs", "least_release_by_season",
    "outlet_capacity",
)  # fmt: skip
TREE_SETTINGS = tuple(vars(TreeOptions()))
FITTING_SETTINGS = ("min_leaf_days", *TREE_SETTINGS, "seed", "budget")
_OWN = "Each method's own"
_SHIPPED = "The shipped plant's, if any"


class ReleaseSettings(StudySettings):
    former_settings: ClassVar = {"losses": "observed", "shipped_limits": "full_pool"}

    seed: int = seed_field(
        "For the methods that draw at random: GMT guided, tuned and forest, the ensemble, the "
        "random forest, and CART's ties. The others give one result for every seed."
    )
    first: date = Field(title="From")
    last: date = Field(title="To")
    methods: tuple[str, ...] = Field(
        ("gmt1", "cart", "m5"),
        title="Methods",
        description="Each one learns from the same days and is tested on the same days.",
        json_schema_extra={
            "choices": {name: m.label for name, m in RELEASE_METHODS.items()},
            "families": {
                name: "Generalized model trees" if name.startswith("gmt") else "Other methods"
                for name in RELEASE_METHODS
            },
            "meanings": {name: m.description for name, m in RELEASE_METHODS.items()},
        },
    )
    inputs: Literal["seasonal", "paper"] = Field(
        "seasonal",
        title="Inputs",
        description="Seasonal reads recent inflow, yesterday's storage and the season. Paper reads "
        "the dissertation's eight: yesterday's inflow and storage, and their means to yesterday.",
    )
    extra_inputs: tuple[str, ...] = Field(
        (),
        title="Extra inputs",
        description="Other columns of your file, such as snowpack, a drought index or demand. The "
        "rules read each day's own value, and then need that column to run.",
        json_schema_extra={"names_columns": True, "empty_means": "None"},
    )
    validation: Literal["years", "split"] = Field(
        "years",
        title="Test on",
        description="Days that the rules never saw. Testing each year includes a free run too.",
        json_schema_extra={"choices": {"years": "Each year in turn", "split": "A free run alone"}},
    )
    test_from: date | None = Field(
        None,
        title="Free run from",
        description="Rules learn from the days before this, then run to the end with no restart. "
        "If empty, about the last third is tested; for a free run alone, the last tenth.",
    )
    max_blocks: int = Field(
        MOST_BLOCKS,
        title="Most blocks of years",
        description="Each left-out year costs a fit, so more years than this are left out in this "
        "many blocks. Raise it to leave out every year by itself.",
        ge=2,
        le=200,
    )
    losses: Literal["training", "observed"] = Field(
        "training",
        title="Losses",
        description="Gains and losses besides inflow and release. The observed ones are computed "
        "from the releases being scored, so they flatter.",
        json_schema_extra={
            "choices": {"training": "From the training years", "observed": "Observed (flattering)"}
        },
    )
    shipped_limits: Literal["all", "outlets", "full_pool", "none"] = Field(
        "outlets",
        title="From the shipped plant",
        description="What fills the limits not given, if Headrace ships this lake's plant.",
        json_schema_extra={
            "choices": {
                "all": "Pools, outlets and least release",
                "outlets": "Pools and outlets",
                "full_pool": "The full pool alone",
                "none": "Nothing",
            }
        },
    )
    full_pool_af: float | None = setting(
        "Full pool", "Water above it spills.", "af", _SHIPPED, default=None, gt=0, le=1e12
    )
    dead_pool_af: float | None = setting(
        "Dead pool", "Nothing below it is released.", "af", _SHIPPED,
        default=None, ge=0, le=MAX_STORAGE_AF,
    )  # fmt: skip
    least_release_cfs: float | None = setting(
        "Least release", "One least release for every day, in place of seasons.", "cfs",
        "By season", default=None, ge=0, le=MAX_FLOW_CFS,
    )  # fmt: skip
    least_release_by_season: YearTable = setting(
        "Least release by season", "Rows of first day (MM-DD) and the least release from then on.",
        "cfs", _SHIPPED, default=(), max_length=MAX_TABLE_ROWS,
    )  # fmt: skip
    outlet_capacity: FlowTable = setting(
        "Outlet capacity", "Rows of storage and the most that can be released at it.", "af, cfs",
        _SHIPPED, default=(), max_length=MAX_TABLE_ROWS,
    )  # fmt: skip
    year_starts: int = setting(
        "Water year starts", "Its first month, from 1 to 12. October is 10.",
        default=10, ge=1, le=12,
    )  # fmt: skip
    min_leaf_days: int | None = Field(
        None,
        title="Smallest leaf",
        description="The fewest days behind a rule. If empty, 500 for GMT and 200 for M5′, or "
        "fewer in a short record, and 10 for CART. The random forest keeps 5.",
        ge=20,
        le=100_000,
        json_schema_extra={"unit": "days"},
    )
    max_depth: int | None = setting(
        "Greatest depth", "The most conditions that lead to a rule, for GMT, CART and the forests.",
        "", "No limit", default=None, ge=1, le=100,
    )  # fmt: skip
    max_terms: int | None = setting(
        "Terms in a GMT leaf", "The most inputs in a rule's equation. Fewer are easier to read.",
        "", "No limit", default=None, ge=1, le=100,
    )  # fmt: skip
    min_improvement: float | None = setting(
        "Least gain of a GMT split",
        "The share of a node's error that a split must remove. GMT 1 to 6 ask for 0.05.",
        "", _OWN, default=None, ge=0, le=1,
    )  # fmt: skip
    n_quantiles: int | None = setting(
        "GMT split candidates", "The quantiles of each input to split at. GMT 1 to 3 try 100.",
        "", _OWN, default=None, ge=1, le=1_000,
    )  # fmt: skip
    n_folds: int | None = setting(
        "GMT split folds", "The folds that score each candidate split. GMT 1 to 3 use 10.",
        "", _OWN, default=None, ge=1, le=50,
    )  # fmt: skip
    derive_inflow: bool = Field(
        False,
        title="Derive inflow",
        description="From storage and outflow, where it is missing. It then contains the release.",
    )
    budget: int = Field(
        4_000,
        title="Tuning budget",
        description="Closed-loop simulations that GMT tuned may use for each tree it fits.",
        ge=1,
        le=10_000_000,
    )

    @property
    def typed_limits(self) -> dict[str, Any]:
        """Those of LIMIT_SETTINGS that are not empty."""
        limits = {name: getattr(self, name) for name in LIMIT_SETTINGS}
        return {name: value for name, value in limits.items() if value not in (None, ())}

    @property
    def tree_options(self) -> TreeOptions:
        return TreeOptions(**{name: getattr(self, name) for name in TREE_SETTINGS})

    def changed(self, names: Iterable[str]) -> list[str]:
        """Those of these settings that differ from their defaults."""
        fields = type(self).model_fields
        return [name for name in names if getattr(self, name) != fields[name].default]

    @field_validator("extra_inputs")
    @classmethod
    def _plain_and_few(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        if len(names) > MAX_EXTRA_INPUTS:
            raise ValueError(f"Choose at most {MAX_EXTRA_INPUTS} columns.")
        return tuple(dict.fromkeys(map(extra_name, names)))

    @field_validator("methods")
    @classmethod
    def _known_and_distinct(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        if not names:
            raise ValueError("Choose at least one method.")
        for name in names:
            if name not in RELEASE_METHODS:
                raise ValueError(f"There is no '{name}'. Choose from {', '.join(RELEASE_METHODS)}.")
        return tuple(dict.fromkeys(names))
