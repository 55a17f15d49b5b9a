"""What commands print. Users' text is printed as text, never as markup."""

import io
import json
import os
import re
import shlex
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TextIO

import click

if TYPE_CHECKING:  # rich loads when first used, since the dashboard starts sooner without it
    from rich.text import Text

    from reservoirs.plots.tables import Table

_PIPED_WIDTH = 160
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


class _OutputFailed(click.ClickException):
    exit_code = 2


class _CheckedOutput:
    """Standard output, on which a full disk or a closed pipe ends the command with a message."""

    def __init__(self, stream: TextIO) -> None:
        if isinstance(raw := getattr(stream, "buffer", None), io.RawIOBase):
            # Under `python -u`, what a filling disk did not take would be dropped in silence.
            buffered = io.BufferedWriter(raw)
            stream = io.TextIOWrapper(buffered, stream.encoding, stream.errors, line_buffering=True)
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._explained():
            return self._stream.write(text) if text != "" else 0  # click probes with nothing

    def flush(self) -> None:
        with self._explained():
            self._stream.flush()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            # Python flushes once more as it exits, which would fail again.
            os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())
            raise _OutputFailed(
                f"Cannot write to standard output: {error.strerror}. The output is incomplete, "
                "so send it elsewhere. `headrace runs` lists any study that was saved."
            ) from error


def check_standard_output() -> None:
    """From now on, explain a failure to write to a file or pipe on standard output."""
    if sys.stdout and not sys.stdout.isatty():
        sys.stdout = _CheckedOutput(sys.stdout)


def configure_streams() -> None:
    """Write UTF-8 to files and pipes. A console keeps its encoding, with ? for what that lacks."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")


def shell_argument(text: str) -> str:
    """Return text as one argument of a command, quoted for this system's shell."""
    if sys.platform != "win32":
        return shlex.quote(text)
    if re.fullmatch(r"[\w+=:./\\-]+", text):
        return text
    # Command Prompt knows only double quotes. Backslashes before one must be doubled.
    escaped = re.sub(r'(\\+)(?="|\Z)', r"\1\1", text).replace('"', '""')
    return f'"{escaped}"'


def print_json(value: Any) -> None:
    click.echo(json.dumps(value, allow_nan=False))


def print_text(text: str, style: str = "") -> None:
    from rich.console import Console

    Console().print(_text(text, style), soft_wrap=True)


def print_table(table: "Table") -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table as RichTable

    shown = RichTable(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for column in table.columns:
        justify: Any = "right" if column.is_numeric else "left"
        shown.add_column(_text(column.title), justify=justify, overflow="fold")
    for row in table.rows:
        cells = zip(table.columns, row, strict=True)
        shown.add_row(*(_text(column.format(value)) for column, value in cells))
    console = Console()
    (console if console.is_terminal else Console(width=_PIPED_WIDTH)).print(shown)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float | str], None]]:
    """A bar on standard error; call it with the share done, or with a sentence to show by it."""
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn(label),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(elapsed_when_finished=True),
        progress.TextColumn("{task.description}", markup=False),
    )
    with progress.Progress(*columns, console=Console(stderr=True), refresh_per_second=5) as bar:
        task = bar.add_task("", total=1.0)

        def show(news: float | str) -> None:
            if isinstance(news, str):
                bar.update(task, description=_text(news).plain)
            else:
                bar.update(task, completed=news)

        yield show
        show("")


def _text(text: str, style: str = "") -> "Text":
    from rich.text import Text

    return Text(_CONTROL_CHARACTERS.sub("?", text), style)
