"""The command that learns release rules."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from reservoirs.destinations import check_destination
from reservoirs.errors import InputError
from reservoirs.studies.common.commands.command_line import CommandLine
from reservoirs.studies.common.commands.options import (
    json_option,
    period_options,
    read_option,
    scheduler_option,
    set_option,
    split_assignments,
    threads_option,
    workspace_option,
)
from reservoirs.studies.releases.name import NAME
from reservoirs.writing import write_whole

if TYPE_CHECKING:
    from collections.abc import Callable, Mapping

_RULE_SUFFIXES = (".txt", ".json", ".py")


@click.command(NAME)
@click.argument("record")
@click.option(
    "--method",
    "methods",
    multiple=True,
    metavar="NAME",
    help="gmt1 to gmt6, gmt-guided, ensemble, gmt-forest, gmt-tuned, cart, m5, rule-curve, "
    "random-forest or linear; repeatable. Default: gmt1, cart and m5.",
)
@read_option
@period_options
@click.option(
    "--rules-out",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Write the first method's rules, fitted to every year, as .txt, .json or .py.",
)
@click.option("--budget", metavar="N", help="Simulations that gmt-tuned may use for each tree.")
@click.option("--seed", metavar="N", help="The same seed gives the same result.")
@set_option
@threads_option
@scheduler_option
@json_option
@workspace_option
@click.pass_obj
def releases(cli: CommandLine, record: str, rules_out: Path | None, **options: Any) -> None:
    """Learn release rules, and test them on years they never saw.

    RECORD is a file, a record in the workspace, or `demo`.
    """
    write_rules = _rules_writer(cli, rules_out, record, options) if rules_out else None
    try:
        cli.run_study(NAME, record, **options)
    except SystemExit as ending:
        if write_rules and not ending.code:
            write_rules()
        elif write_rules:
            click.echo("No rules were written, since the study did not finish.", err=True)
        raise


def _rules_writer(
    cli: CommandLine, path: Path, record: str, options: Mapping[str, Any]
) -> Callable[[], None]:
    """A function that writes the rules. What can be checked is, before the study runs."""
    from reservoirs.studies.common.settings.building import build_settings
    from reservoirs.studies.releases.rule_files import rules_file
    from reservoirs.studies.releases.study import TOO_LARGE_TO_KEEP, ReleaseStudy

    check_destination("--rules-out", path, _RULE_SUFFIXES, [record])
    given = {key: options[key] for key in ("methods", "first", "last", "budget", "seed")}
    given["methods"] = ",".join(given["methods"])
    given = {key: value for key, value in given.items() if value}
    given |= split_assignments(options["assignments"], "--set")
    found = cli.find_record(record, options["read_options"], options["workspace"])
    study = ReleaseStudy(build_settings(ReleaseStudy, found, given), found)
    spec = study.plan()[0]
    if spec.method == TOO_LARGE_TO_KEEP:
        raise InputError("--rules-out: A random forest is too large. Put another method first.")

    def write() -> None:
        rules = study.fit(spec, study.days)  # seeded, so these are the rules that the study saved
        assert rules is not None  # nothing can stop this fit
        text = rules_file(rules, study.days, path.suffix.lower()[1:])
        write_whole(path, [text.encode()], "The study is saved, with its rules.")
        click.echo(f"Wrote the {spec.method} rules to {path}.", err=True)

    return write
