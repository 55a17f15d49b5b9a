"""Ways to spoil a file. Each takes its bytes and a random generator, and gives other bytes."""

import copy
import csv
import io
import json
import math
import re
import tomllib
import zipfile

import tomli_w

NUMBERS = (
    0, -1, 1, 0.5, 13, 9e8, 1e9, -1e9, 1e15, 1e29, -1e29, 1e99, 1e308, -1e308, 1e-9, 1e-300, 5e-324,
    2**63, 10**400, math.nan, math.inf, -math.inf, True, False,
)  # fmt: skip
WORDS = (
    "", " ", "x", "nan", "1e308", "1e999", "-9999", "1,5", "1.234,5", "(3)", "١٢", "²", "=2+2", '"',
    "\0", "\r", "\ufeff", "é" * 300, "9" * 5000, "[" * 600, "02-30", "0001-01-01", "9005-01-01",
    "9999-12-31", "2001-02-30", "1/2/03", "24:00", "99:99", "2001-01-01T00:00+99:00", "20010101",
    "2001-01-01T00:00Z", "Jan 2001", "date", "year", "month", "day", "time", "storage (mcm)",
    "inflow", "outflow x 1e999 cfs", "Total", "#N/A",
)  # fmt: skip
VALUES = (*WORDS, None, [], {}, [[]], [None], {"x": 1}, [[0, 0], [1e-300, 1]], "\ud800")


def spoil_bytes(content, rng):
    start = rng.randrange(len(content) + 1)
    stop = start + rng.choice((0, 1, 4, 60, len(content)))
    middle = rng.choice(
        (b"", rng.randbytes(rng.randint(1, 8)), content[start:stop] * 2, rng.choice(WORDS).encode())
    )
    return content[:start] + middle + content[stop:]


def spoil_token(content, rng):
    """Replace one word or number, or all that are spelt like it."""
    token = rng.choice(list(re.finditer(rb"[\w.+-]+|$", content)))
    new = str(rng.choice(NUMBERS + WORDS)).encode()
    if rng.random() < 0.2 and len(new) < 30:
        return content.replace(token[0], new)
    return content[: token.start()] + new + content[token.end() :]


def spoil_value(root, rng):
    """Change one place in nested lists and dicts. A long list gets no more than its share."""
    holder = root
    while holder:
        key = rng.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
        item = holder[key]
        if item and isinstance(item, dict | list) and rng.random() < 0.9:
            holder = item
            continue
        draw, is_number = rng.random(), isinstance(item, int | float)
        if draw < 0.1:
            del holder[key]
        elif draw < 0.2 and isinstance(holder, list):
            holder[:] = [rng.choice(NUMBERS)] * len(holder) if is_number else holder + holder
        else:
            holder[key] = copy.deepcopy(
                rng.choice(NUMBERS if is_number and draw < 0.8 else NUMBERS + VALUES)
            )
        break
    return root


def spoil_json(content, rng):
    return json.dumps(spoil_value(json.loads(content), rng)).encode()


def spoil_toml(content, rng):
    return tomli_w.dumps(spoil_value(tomllib.loads(content.decode()), rng)).encode()


def spoil_rows(rows, rng):
    row, column = rng.choice((0, 1, -1, rng.randrange(len(rows)))), rng.randrange(len(rows[0]))
    new = rng.choice(NUMBERS + WORDS)
    match rng.randrange(7):
        case 0:
            for each in rows[1:]:
                each[column : column + 1] = [new]
        case 1:
            return [each[:column] + each[column + 1 :] for each in rows]
        case 2:
            return [[*each, *each[column : column + 1]] for each in rows]
        case 3:
            return rows[:1] + rng.choices(rows, k=rng.choice((0, 1, 2, len(rows))))
        case _:
            rows[row][column : column + 1] = [new]
    return rows


def spoil_table(content, rng):
    rows = spoil_rows(list(csv.reader(io.StringIO(content.decode()))), rng)
    csv.writer(text := io.StringIO(), delimiter=rng.choice(",,,;\t")).writerows(rows)
    return text.getvalue().encode(rng.choice(("utf-8", "utf-8", "utf-16", "cp1252")), "replace")


def invent_table(_, rng):
    """A table that owes nothing to the seed."""
    cells, width = NUMBERS + WORDS, rng.randint(1, 5)
    rows = [rng.choices(cells, k=width) for _ in range(rng.randint(1, 8))]
    if rng.random() < 0.7:
        rows.insert(0, ["date", "inflow_cfs", "storage_af", "time", "month"][:width])
    return "\n".join(",".join(map(str, row)) for row in rows).encode()


def _spoil_packed(content, rng):
    """A study's .bin file is a length, that much JSON, and then its arrays."""
    end = 4 + int.from_bytes(content[:4], "little")
    header, arrays = content[4:end], content[end:]
    if arrays and rng.random() < 0.3:
        start = rng.randrange(0, len(arrays), 8)
        arrays = arrays[:start] + rng.choice((b"\xff" * 8, rng.randbytes(8))) + arrays[start + 8 :]
    else:
        header = spoil_json(header, rng)
    return len(header).to_bytes(4, "little") + header + arrays


def spoil_member(content, rng):
    """Change or drop one file of a zip, and leave the zip itself sound."""
    with zipfile.ZipFile(io.BytesIO(content)) as old:
        members = {name: old.read(name) for name in old.namelist()}
    weights = [5 if re.search(r"\.json|sheet\d", name) else 1 for name in members]
    [name] = rng.choices(list(members), weights)
    member = members.pop(name)
    if rng.random() < 0.95:
        spoil = {"json": spoil_json, "bin": _spoil_packed}.get(name.split(".")[-1], spoil_token)
        members[name] = spoil(member, rng)
    with zipfile.ZipFile(file := io.BytesIO(), "w") as new:
        for name, member in members.items():
            new.writestr(zipfile.ZipInfo(name), member)
    return file.getvalue()
