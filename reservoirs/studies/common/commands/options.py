"""Options that commands share."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from reservoirs.errors import InputError

Command = TypeVar("Command", bound=Callable[..., Any])

workspace_option = click.option(
    "--workspace",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="Where records and studies are kept. Default: HEADRACE_WORKSPACE, else your data folder.",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")


def _offer_model(ctx: click.Context, option: click.Option, path: str | None) -> None:
    if path is not None:
        from reservoirs.models.own.declaration import register_model

        register_model(path)


model_option = click.option(
    "--model", metavar="FILE.py", expose_value=False, callback=_offer_model, help="Your own model."
)
threads_option = click.option(
    "--threads", type=int, metavar="N", help="Runs at once. Default: one for each core."
)
scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Run on this Dask cluster, as tcp://127.0.0.1:8786."
)


def combined(*decorators: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def _read_options(ctx: click.Context, option: click.Option, answers: tuple[str, ...]) -> Any:
    from reservoirs.records import ReadOptions

    return ReadOptions().answered(split_assignments(answers, "--read"))


read_option = click.option(
    "--read",
    "read_options",
    multiple=True,
    metavar="KEY=VALUE",
    callback=_read_options,
    help="Settle what a file leaves open, such as units.storage=mcm; repeatable.",
)
period_options = combined(
    click.option("--from", "first", metavar="DATE", help="The first day, as 2015-04-01."),
    click.option("--to", "last", metavar="DATE", help="The last day."),
)
set_option = click.option(
    "--set", "assignments", multiple=True, metavar="KEY=VALUE", help="Any setting; repeatable."
)


def _lake_storages(ctx: click.Context, option: click.Option, given: tuple[str, ...]) -> str | None:
    return json.dumps(list(split_assignments(given, "--lake-storage").items())) if given else None


rules_study_options = combined(
    click.option(
        "--lake-storage",
        "start_storages",
        multiple=True,
        metavar="LAKE=AF",
        callback=_lake_storages,
        help="The starting storage of one of a system's lakes; repeatable.",
    ),
    click.option(
        "--start-storage",
        "start_storage_af",
        metavar="AF",
        help="Before the first day, in acre-feet. Default: the record's.",
    ),
    set_option,
    read_option,
    threads_option,
    scheduler_option,
    json_option,
    workspace_option,
)
study_options = combined(
    click.option(
        "--optimizer", "optimizers", multiple=True, metavar="NAME", help="Repeat for several."
    ),
    click.option("--repeats", metavar="N", help="Runs of each optimizer. Default: 1."),
    click.option("--budget", metavar="N", help="Evaluations a run, such as 300000 or 1e6."),
    click.option("--seed", metavar="N", help="Repeat k, counted from 0, uses seed + k."),
    set_option,
    threads_option,
    scheduler_option,
    json_option,
    workspace_option,
)


def split_assignments(assignments: tuple[str, ...], flag: str) -> dict[str, str]:
    pairs = {}
    for assignment in assignments:
        key, equals, value = assignment.partition("=")
        if not equals or not key.strip():
            raise InputError(f"{flag} takes KEY=VALUE, not '{assignment}'.")
        pairs[key.strip()] = value
    return pairs
