"""`headrace batch KIND`: a kind's own command, for several records and varied settings."""

from copy import copy
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from reservoirs.cli.output import print_json, print_table, print_text, progress_bar
from reservoirs.cli.studies import INTERRUPTED, RUN_FAILED, Terminal, given_settings
from reservoirs.destinations import check_destination
from reservoirs.errors import InputError
from reservoirs.studies import KINDS, study_kind
from reservoirs.studies.common.commands.options import split_assignments
from reservoirs.writing import write_whole

if TYPE_CHECKING:
    from reservoirs.runs.batches.saved import SavedBatch
    from reservoirs.runs.workspace import Workspace

_SHARED = ("threads", "scheduler", "as_json", "workspace", "read_options")
_OPTIONS = (
    click.Option(
        ["--vary"],
        multiple=True,
        metavar="KEY=A,B",
        help="A setting and the values to try; repeatable. Part values that hold commas with |.",
    ),
    click.Option(
        ["--table-out"],
        type=click.Path(path_type=Path),
        metavar="FILE.csv",
        help="Write a table with a row for each run.",
    ),
)


@dataclass
class _Collector(Terminal):
    """Takes down what a kind's command would run."""

    asked: list[tuple[str | None, dict[str, Any]]] = field(default_factory=list)

    def run_study(self, kind: str, record: str | None, **options: Any) -> None:
        flags = {name: value for name, value in options.items() if name not in _SHARED}
        self.asked.append((record, given_settings(flags.pop("assignments"), flags)))


class _Kinds(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(KINDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        single = study_kind(cmd_name).commands[0]
        # One file cannot hold the rules or series of several studies.
        params = [copy(each) for each in single.params if not str(each.name).endswith("_out")]
        arguments = [each for each in params if isinstance(each, click.Argument)]
        for last in arguments[-1:]:
            last.nargs = -1
            last.required |= study_kind(cmd_name).takes_rules  # a batch takes no river system
        several = str(arguments[-1].name) if arguments else None
        return click.Command(
            cmd_name,
            params=[*params, *_OPTIONS],
            callback=partial(_run, cmd_name, single, several),
            help=single.help,
        )


@click.group(cls=_Kinds, subcommand_metavar="KIND RECORD... [OPTIONS]")
def batch() -> None:
    """Run one study on several records, or with a setting varied.

    \b
    It takes the kind's own options, with --vary and --table-out:
      headrace batch releases a.csv b.csv --method gmt1 --method cart
      headrace batch yield demo --vary yield_cfs=1000,2000 --table-out table.csv
    """


def _run(
    kind: str,
    single: click.Command,
    several: str | None,
    vary: tuple[str, ...],
    table_out: Path | None,
    **options: Any,
) -> None:
    from reservoirs.runs.batches.plan import plan_batch
    from reservoirs.runs.keywords import script_variations
    from reservoirs.runs.workspace import Workspace

    varied: dict[str, Any] = {}
    for each in vary:
        [(key, values)] = split_assignments((each,), "--vary").items()
        if key in varied:
            raise InputError(
                f"--vary names {key} twice. Give all its values at once, as {key}=a,b."
            )
        varied[key] = values
    varied = script_variations(kind, varied)
    asked = _ask(single, several, options)
    records, given = [record for record, _ in asked if record], asked[0][1]
    if several and not records and len(asked) > 1:  # such as several test functions
        varied = {several: [settings[several] for _, settings in asked]} | varied
    if table_out:
        check_destination("--table-out", table_out, (".csv",), records)
    cases = plan_batch(kind, records, given, varied)
    opened = Workspace(
        options["workspace"], threads=options["threads"], scheduler=options["scheduler"]
    )
    batch_id = opened.batches.start(kind, cases, read_options=options.get("read_options"))
    follow_batch(opened, batch_id, options["as_json"], table_out, is_new=True)


def _ask(
    single: click.Command, several: str | None, options: dict[str, Any]
) -> list[tuple[str | None, dict[str, Any]]]:
    """The record and settings that the kind's command makes of each of its last arguments."""
    collector = _Collector()
    unused = {str(each.name): None for each in single.params}
    with click.Context(single, obj=collector) as ctx:
        for each in [{several: value} for value in options[several]] if several else [{}]:
            assert single.callback
            ctx.invoke(single.callback, **unused | options | each)
    return collector.asked


def follow_batch(
    opened: "Workspace",
    batch_id: str,
    as_json: bool,
    table_out: Path | None = None,
    is_new: bool = False,
) -> None:
    """Wait for the batch, print it, and exit with its status."""
    from reservoirs.reports.batch_export import table_csv
    from reservoirs.runs.batches.api import describe_batch
    from reservoirs.studies.common.saving.saved import Status

    exit_code = 0
    try:
        with progress_bar("Running") as show:
            saved = opened.batches.wait(batch_id, show)
    except KeyboardInterrupt:
        click.echo(f"Stopping. `headrace resume {batch_id}` goes on from here.", err=True)
        opened.batches.stop(batch_id)
        saved, exit_code = opened.batches.wait(batch_id), INTERRUPTED
    finally:
        opened.runner.close()
    problems = [f"{each.label}: {each.error}" for each in saved.members if each.error]
    if is_new and all(member.is_refused for member in saved.members):
        opened.batches.delete(batch_id)
        raise InputError("\n".join(["Every study of the batch was refused.", *problems]))
    for text in filter(None, [*problems, saved.error]):
        click.echo(text, err=True)
    if as_json:
        print_json(describe_batch(opened.store, saved))
    else:
        _print_batch(saved)
    if table_out:
        write_whole(table_out, [table_csv(saved)], f"The batch is saved as {batch_id}.")
        click.echo(f"Wrote {table_out}", err=True)
    has_failed = saved.error or saved.status is Status.FAILED
    raise SystemExit(exit_code or (RUN_FAILED if has_failed else 0))


def _print_batch(saved: "SavedBatch") -> None:
    from reservoirs.comparison.batch_warnings import member_warnings
    from reservoirs.comparison.cases import compare_cases
    from reservoirs.plots.units import Units
    from reservoirs.reports.batch_export import members_table

    print_text(f"{saved.name}: {saved.status}, saved as {saved.id}\n", "bold")
    print_table(members_table(saved))
    comparison = compare_cases(saved)
    rankings = [comparison.ranking()] if len(comparison.tested_cases) > 1 else []
    for table in (comparison.by_case(), *rankings):
        if table.rows:
            print_text(table.title, "bold")
            print_table(table)
    print_text(comparison.verdict())
    for warning in (*comparison.warnings(), *member_warnings(saved, Units.US)):
        print_text(f"Warning: {warning}", "yellow")
