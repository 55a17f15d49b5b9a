"""The `headrace` command. Each command imports what it needs, so that all start quickly."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from reservoirs.cli.batch import batch
from reservoirs.cli.dissertation import dissertation
from reservoirs.cli.download import download
from reservoirs.cli.export import export, import_
from reservoirs.cli.output import check_standard_output, configure_streams, shell_argument
from reservoirs.cli.records import inspect
from reservoirs.cli.saved import resume, runs
from reservoirs.cli.serve import serve
from reservoirs.cli.simulate import simulate
from reservoirs.cli.studies import Terminal
from reservoirs.errors import InputError
from reservoirs.studies import KINDS
from reservoirs.text import check_characters, quote
from reservoirs.version import __version__

BAD_INPUT = 2
_FLAGS = {"first": "", "last": "", "optimizers": "--optimizer", "methods": "--method"}
_FLAGS |= {name: f"--{name}" for name in ("budget", "dimension", "repeats", "seed")}
_FLAGS |= {"start": "--from"}
_MAX_CHOICES = 12
_OWN_OPTIONS = ("-h", "--help", "--version")


class _Commands(click.Group):
    """The shared commands, and those of every registered kind of study."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted([*self.commands, *_study_commands()])

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return self.commands.get(cmd_name) or _study_commands().get(cmd_name)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if not args or (args[0].startswith("-") and args[0] not in _OWN_OPTIONS):
            args = ["serve", *args]
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with _arguments_explained():
                return super().invoke(ctx)
        except InputError as error:
            click.echo(f"Error: {_explain(error)}", err=True)
            ctx.exit(BAD_INPUT)


@contextmanager
def _arguments_explained() -> Iterator[None]:
    """Any argument may be too long for a file's name, or be in an old code page."""
    try:
        yield
    except UnicodeEncodeError as error:
        check_characters(error.object[max(error.start - 20, 0) : error.end + 20], "The text")
        raise
    except OSError as error:
        if error.errno != errno.ENAMETOOLONG:
            raise
        name = quote(str(error.filename))
        raise InputError(f"{name} is too long for a file's name. Use a shorter one.") from error


def _study_commands() -> dict[str, click.Command]:
    return {str(each.name): each for kind in KINDS.values() for each in kind.commands}


def _explain(error: InputError) -> str:
    from reservoirs.records import AmbiguousFile
    from reservoirs.studies.common.settings.base import SettingsError

    if isinstance(error, SettingsError):
        lines = [f"{_FLAGS.get(path, path)}: {text}" for path, text in error.problems.items()]
        return "\n".join(line.removeprefix(": ") for line in lines)
    if not isinstance(error, AmbiguousFile):
        return str(error)
    lines = [f"{error.filename} can be read in more than one way. Add a flag for each question."]
    for question in error.questions:
        lines.append(question.prompt)
        for choice in question.choices[:_MAX_CHOICES]:
            answer = shell_argument(f"{question.key}={choice.value}")
            lines.append(f"  --read {answer:32}  {choice.label}")
    return "\n".join(lines)


@click.group(
    cls=_Commands,
    commands=[
        serve,
        download,
        inspect,
        simulate,
        batch,
        dissertation,
        runs,
        resume,
        export,
        import_,
    ],
    context_settings={
        "help_option_names": ["-h", "--help"],
        "max_content_width": 100,
        "obj": Terminal(),
    },
)
@click.version_option(__version__, prog_name="headrace")
def headrace() -> None:
    """Reservoir studies, in the browser or here. Without a command, starts the dashboard."""


def main() -> None:
    configure_streams()
    check_standard_output()
    headrace(prog_name="headrace")
