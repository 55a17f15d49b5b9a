"""Follows a page as its reader would: saves its files, types its commands and runs its Python."""

import re
import shlex
from pathlib import Path

import click

from reservoirs.cli import headrace
from reservoirs.runs.workspace import Workspace
from tests.cli.calling import call
from tests.manual.pages import blocks_of

# Lines that are not run, by pattern. One that calls headrace is still parsed.
NOT_RUN = {
    r"headrace( serve\b| --(?!help|version)|$)": "It serves until it is stopped.",
    r"(\S*/)?(make|pip|pipx|git|source|cd)\b|python3? -m (pip|venv)": "It installs or tests.",
    r"dask |.* --scheduler ": "It needs a cluster, which tests/runs/test_cluster.py has.",
    r"headrace dissertation (?!.*--plan)": "A whole chapter takes minutes.",
    r"python -m benchmarks": "A benchmark takes minutes, or calls the agencies.",
}
# Pages whose Python is not run.
NOT_EXECUTED = {"development.md": "Its blocks are fragments of the source."}
_SUFFIXES = {"toml": "toml", "csv": "csv", "json": "json", "python": "py"}
_MOST_FILES = 3  # that a pattern gives
_OUTPUT = ("text", "")


class ExampleFailed(AssertionError):
    pass


def follow(text, page_name):
    """Run the page's examples in order, in the current folder. Raises with all that failed."""
    names, faults = {"__name__": "__main__"}, []
    for block in blocks_of(text):
        place = f"{page_name}:{block.line}"
        steps = _lines(block.code) if block.language == "sh" else [block.code]
        for step in steps:
            try:
                if block.language == "sh":
                    _type(step)
                else:
                    _take(block, page_name, names)
            except Exception as error:
                faults.append(f"{place}: {step.splitlines()[0]}\n  {type(error).__name__}: {error}")
    if faults:
        raise ExampleFailed("\n".join(faults))


def link_files(shared, text):
    """Link the shared files here. Of two with one name, the page's most used folder gives it."""
    files = [path for path in sorted(shared.rglob("*")) if path.is_file()]
    named = [path.parent for path in files if path.name in text]
    for path in sorted(files, key=lambda path: -named.count(path.parent)):
        # A pattern such as ResOpsUS_*.csv would take the whole of the large sample.
        is_wanted = path.name in text or path.parent.name != "resops-sample"
        if is_wanted and not Path(path.name).exists():
            Path(path.name).symlink_to(path)
    Path("records").symlink_to(shared / "data/resops", target_is_directory=True)


def _take(block, page_name, names):
    if block.language in _OUTPUT:
        return
    if block.language not in _SUFFIXES:
        raise ValueError(f"A {block.language} block is not checked. Use sh, python or text.")
    # A block is a file if its first line, or a paragraph beside it, names one of its type.
    suffix = _SUFFIXES[block.language]
    files = re.findall(rf"\A# ([\w-]+\.{suffix})\b", block.code)
    files = files or re.findall(rf"\ASave [^.`]*`([\w-]+\.{suffix})`", block.sequel)
    if files := files or re.findall(rf"`([\w-]+\.{suffix})`", block.lead):
        _write(files[-1], block.code.encode())
    if block.language == "python" and page_name not in NOT_EXECUTED:
        exec(compile("\n" * block.line + block.code, page_name, "exec"), names)


def _lines(code):
    lines = code.replace("\\\n", " ").splitlines()
    return [line for line in lines if shlex.split(line, comments=True)]


def _type(line):
    words = shlex.split(line, comments=True)
    while re.match(r"[A-Z_]+=", words[0]):
        del words[0]
    words[0] = words[0].removeprefix(".venv/bin/")
    output = None
    if words[-2:-1] == [">"]:
        *words, _, output = words
    if any(re.match(pattern, " ".join(words)) for pattern in NOT_RUN):
        if words[0] == "headrace":
            _parse(words[1:])
        return
    if words[0] != "headrace":
        raise ValueError("Only headrace is run. Add any other program to NOT_RUN, with the reason.")
    result = call(*(each for word in words[1:] for each in _expanded(word)))
    if result.exit_code:
        raise ValueError(f"Exit {result.exit_code}. {result.stderr or result.stdout}")
    if output:
        _write(output, result.stdout_bytes)


def _parse(arguments):
    if not arguments or arguments[0].startswith("-"):
        arguments = ["serve", *arguments]
    context = click.Context(headrace, **headrace.context_settings)
    name, command, rest = headrace.resolve_command(context, arguments)
    command.make_context(name, rest, context)


def _expanded(word):
    """The files that a pattern matches, or the id of the study that ID stands for."""
    if "*" in word:
        return sorted(map(str, Path().glob(word)))[:_MOST_FILES] or [word]
    if word == "BATCH_ID":
        return [Workspace(None).batches.entries()[0].id]
    if word in ("ID", "FIRST_ID", "SECOND_ID"):
        newest_first = Workspace(None).store.entries()
        return [newest_first[word == "FIRST_ID"].id]
    return [word]


def _write(name, content):
    Path(name).unlink(missing_ok=True)  # it may be a link
    Path(name).write_bytes(content)
