"""Writes the files that a command was asked for, once its study has ended."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from reservoirs.studies.common.saving.saved import SavedStudy

SAVED = "The study is saved, so choose another place and export it."  # if a file cannot be written
Writer = Callable[["SavedStudy"], None]


def write_when_done(writers: Sequence[Writer], saved: "SavedStudy") -> None:
    from reservoirs.studies.common.saving.saved import Status

    if saved.status is Status.DONE:
        for write in writers:
            write(saved)
    elif writers:
        click.echo("No file was written, since the study did not finish.", err=True)
