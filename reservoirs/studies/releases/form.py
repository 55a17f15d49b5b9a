"""The release study's form."""

from reservoirs.models.releases.tree_options import READABLE_TERMS
from reservoirs.studies.common.settings.form import Form


def form() -> Form:
    return Form(
        headline="Learn how the reservoir is operated",
        explanation="Press Run. Model trees learn release rules from the record, then simulate "
        "years that they have not seen. You get the rules as a tree to read, test and save.",
        rows=(
            ("first", "last"),
            ("methods",),
            ("validation",),
            ("inputs", "test_from"),
            ("extra_inputs",),
        ),
        folds={
            "Trees": (
                "min_leaf_days",
                "max_depth",
                "max_terms",
                "min_improvement",
                "n_quantiles",
                "n_folds",
            )
        },
        last_fold="More settings",
        defaults={"methods": ("gmt-guided", "m5", "rule-curve"), "max_terms": READABLE_TERMS},
    )
