"""The command that fetches a record from an agency."""

import sys
from pathlib import Path

import click

from reservoirs.cli.output import print_json, print_table, print_text, progress_bar, shell_argument
from reservoirs.errors import InputError
from reservoirs.studies.common.commands.options import (
    json_option,
    period_options,
    split_assignments,
    workspace_option,
)


class _WithAgencies(click.Command):
    """Lists the agencies in its help. They load only then, to keep other commands quick."""

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        from reservoirs.records.agencies.registry import REGISTRY

        with formatter.section("Agencies, and what STATION is"):
            formatter.write_dl([(agency.name, agency.id_hint) for agency in REGISTRY])


@click.command(cls=_WithAgencies)
@click.argument("agency")
@click.argument("station")
@period_options
@click.option(
    "--series",
    "assignments",
    multiple=True,
    metavar="ROLE=ID",
    help="The series for a role, none or auto; repeatable, and remembered.",
)
@click.option(
    "--as",
    "flow",
    type=click.Choice(["inflow", "outflow"], case_sensitive=False),
    help="What a gauge's discharge is to the lake; remembered.",
)
@click.option("--scale", type=float, help="Multiply a gauge's discharge by this; remembered.")
@click.option("--join", metavar="RECORD", help="Also save this lake's record with the gauge in it.")
@click.option("--search", is_flag=True, help="List the stations that STATION could name.")
@click.option("--list-series", is_flag=True, help="List a station's series for each role.")
@click.option("--refresh", is_flag=True, help="Fetch the whole period again.")
@json_option
@workspace_option
def download(
    agency: str,
    station: str,
    first: str | None,
    last: str | None,
    assignments: tuple[str, ...],
    flow: str | None,
    scale: float | None,
    join: str | None,
    search: bool,
    list_series: bool,
    refresh: bool,
    as_json: bool,
    workspace: Path | None,
) -> None:
    """Fetch a reservoir's record into the workspace.

    The period is 1 October 2000 to yesterday unless you give one. Only new days are fetched.
    """

    from reservoirs.records import agencies
    from reservoirs.records.agencies.registry import agency_named
    from reservoirs.records.agencies.service import is_retry
    from reservoirs.runs.workspace import Workspace

    if search:
        return _search(agency, station, as_json)
    if list_series:
        return _list_series(agency, station, as_json)
    series = split_assignments(assignments, "--series")
    space = Workspace(workspace)
    if join and not (provider := agency_named(agency)).has_gauges:
        raise InputError(f"{provider.label} has lakes, not gauges. Leave out --join.")
    lake = space.library.find(join)[1] if join else None
    with progress_bar("Downloading") as show:

        def tell(sentence: str) -> None:
            show(sentence)
            if is_retry(sentence):
                print(sentence, file=sys.stderr)  # the bar keeps what is printed above itself

        record = agencies.download(
            agency,
            station,
            space.folder / "cache",
            first=first,
            last=last,
            series=series,
            on_progress=show,
            on_request=tell,
            refresh=refresh,
            flow=flow,
            scale=scale,
        )
    space.library.add_download(record)
    if lake:
        record = space.library.get(space.downloads.join(lake, record))
    if as_json:
        return print_json(record.describe())
    print_text(f"Saved {record.name}: {record.first} to {record.last}", "bold")
    for note in record.notes:
        print_text(f"Note: {note}")
    return print_text(f"Next: headrace inspect {shell_argument(record.name)}")


def _search(agency: str, text: str, as_json: bool) -> None:
    from reservoirs.records.agencies.registry import agency_named

    rows = [(station.id, station.name) for station in agency_named(agency).search(text)]
    if as_json:
        print_json({"stations": [{"id": key, "name": name} for key, name in rows]})
    elif rows:
        _print_pairs("Id", "Name", rows)
    else:
        print_text("No station matches. Try fewer words.")


def _list_series(agency: str, station: str, as_json: bool) -> None:
    from reservoirs.records.agencies.registry import agency_with_series
    from reservoirs.records.agencies.service import AgencyClient

    provider = agency_with_series(agency, "List")
    by_role = provider.list_series(AgencyClient(provider.endpoint), station)
    if as_json:
        print_json({"series": by_role})
    else:
        rows = [(role, name) for role, names in by_role.items() for name in names]
        _print_pairs("Role", "Series, the proposal first", rows)


def _print_pairs(left: str, right: str, rows: list[tuple[str, str]]) -> None:
    from reservoirs.plots.tables import Column, Table

    print_table(Table(right, (Column(left), Column(right)), rows))
