"""Splits a typed or pasted list into its values, and typed rows into their cells."""

import csv
import json
import re
from typing import Any

_WITH_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_UNCLEAR_COMMAS = "Put a space after each comma that parts two values, as in 1,500, 2,000."
_LINE = re.compile(r'(?:"[^"]*"|[^;\r\n])+')


def number_pieces(text: str) -> list[str]:
    """The numbers or dates of a list. Raises ValueError if a comma can be read in two ways."""
    if ";" in text:  # semicolons leave the comma free for decimals
        return [part.strip() for part in text.split(";") if part.strip()]
    words = [word.strip(",") for word in text.split() if word.strip(",")]
    if len(words) == 1 and _WITH_THOUSANDS.fullmatch(words[0]):  # 100,200 may be one or two
        raise ValueError(f"{_UNCLEAR_COMMAS} Write a single value without commas.")
    pieces: list[str] = []
    for word in words:
        parts = [word] if _WITH_THOUSANDS.fullmatch(word) else word.split(",")
        if any(re.match(r"0\d", part) for part in parts[1:]):
            raise ValueError(_UNCLEAR_COMMAS)
        pieces += filter(None, parts)
    return pieces


def name_pieces(text: str) -> list[str]:
    """The names of a list. They may hold spaces, and commas too if they are in quotation marks."""
    return [cell for row in row_cells(text) for cell in row if cell]


def quoted(cell: str) -> str:
    """The cell as `row_cells` reads it back."""
    return '"' + cell.replace('"', '""') + '"' if re.search(r'[,;"\t\r\n]', cell) else cell


def row_cells(text: str) -> list[list[str]]:
    """A row for each line, with tabs or commas between cells. A semicolon also ends a row."""
    is_pasted = "\t" in text.strip()
    lines = text.splitlines() if is_pasted else _LINE.findall(text)
    try:
        read = csv.reader(lines, delimiter="\t" if is_pasted else ",", skipinitialspace=True)
        rows = [[cell.strip() for cell in row] for row in read]
    except csv.Error:
        raise ValueError("A cell is too long. Close its quotation marks.") from None
    return [row for row in rows if any(row)]


def read_json(text: str) -> Any:
    """What the text holds. Raises ValueError with the place of the fault."""
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, character {error.colno}"
        raise ValueError(f"This is not JSON: see {place}.") from None
    except RecursionError:
        raise ValueError("This JSON is nested too deeply.") from None
