"""A record's extra columns: numbers such as snowpack, which are none of its known series."""

MAX_EXTRA_COLUMNS = 60
_MAX_NAME_LENGTH = 60


def extra_name(heading: str) -> str:
    """Return a heading as a name that a list of names, a file and a spreadsheet can all hold."""
    plain = "".join(each if each.isprintable() and each != "," else " " for each in heading)
    return " ".join(plain.split()).lstrip("=+-@$ ")[:_MAX_NAME_LENGTH].strip()
