"""Reads TOML as people save it."""

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any

from reservoirs.errors import InputError

_TOO_MUCH = "a number is too long, or brackets are nested too deeply"
_CURLY_QUOTES = str.maketrans("\u201c\u201d", '""')


def read_toml(path: Path, subject: str, max_bytes: int) -> dict[str, Any]:
    """The keys of the file that describes a `subject`, such as "plant"."""
    try:
        with path.open("rb") as file:
            content = file.read(max_bytes + 1)
    except OSError as error:
        raise InputError(
            f"The {subject} file {path} cannot be read ({error.strerror}). Check the path."
        ) from error
    return parse_toml(content, path.name, subject, max_bytes)


def parse_toml(content: bytes, filename: str, subject: str, max_bytes: int) -> dict[str, Any]:
    if len(content) > max_bytes:
        raise InputError(
            f"{filename} is over {max_bytes // 1000:,} kB, too large for a {subject} file. "
            f"Choose the TOML file that describes the {subject}."
        )
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if is_utf16 else "utf-8-sig")
        # TOML takes neither a lone carriage return nor the no-break spaces of a web page.
        return _loaded(re.sub("\r\n?", "\n", text).replace("\u00a0", " "))
    except UnicodeDecodeError as error:
        raise InputError(f"{filename} is not UTF-8 text. Save it as UTF-8.") from error
    except (ValueError, RecursionError) as error:
        cause = str(error)[-200:] if isinstance(error, tomllib.TOMLDecodeError) else _TOO_MUCH
        raise InputError(
            f"{filename} is not valid TOML: {cause}. Mend it and try again."
        ) from error


def _loaded(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:  # a word processor may have curled the quotation marks
        return tomllib.loads(text.translate(_CURLY_QUOTES))
