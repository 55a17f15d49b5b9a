"""Bytes to text."""

import codecs
from typing import NamedTuple

from reservoirs.records.options import ReadContext


class FileLimit(NamedTuple):
    """The size of the largest file of some kind, and what to do about a larger one."""

    size_bytes: int
    remedy: str


MAX_FILE_BYTES = 100_000_000
RECORD_LIMIT = FileLimit(MAX_FILE_BYTES, "Keep only one reservoir's daily series in it.")

# UTF-32 comes first, since its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_BINARY_SIGNATURES = {
    b"\x1f\x8b": "a compressed file",
    b"%PDF": "a PDF",
}
_REMEDY = "Save the table as CSV, with a column of dates and a column for each series."

# Unicode's own folding (NFKC) would also turn a footnote mark, as in 435¹, into a digit.
_ASCII_EQUIVALENTS = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_ASCII_EQUIVALENTS |= dict.fromkeys(map(ord, "\u00a0\u2007\u2009\u202f\u3000"), ord(" "))
_ASCII_EQUIVALENTS |= dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2014\u2212"), ord("-"))
_ASCII_EQUIVALENTS |= {0x2019: ord("'")}
_DIGITS_TO_NINES = bytes.maketrans(b"012345678", b"999999999")


def decode(content: bytes, reading: ReadContext) -> str:
    """The file's text, with every line ended by a line feed."""
    for start, kind in _BINARY_SIGNATURES.items():
        if content.startswith(start):
            raise reading.error(f"this is {kind}, not text. {_REMEDY}")
    try:
        text = content.decode(_encoding(content))
    except UnicodeDecodeError:
        # Code pages agree on digits and separators, so a wrong one can spoil only words.
        text = content.decode("cp1252", errors="replace")
    for invisible in "\ufeff\u200b\u200e\u200f\x1a\x1e\x1f":
        text = text.replace(invisible, "")
    if not text.strip():
        raise reading.error("the file is empty. Save or download it again.")
    if "\0" in text:
        raise reading.error(f"this is not text, or it is damaged. {_REMEDY}")
    start_of_text = text[:200].lstrip().lower()
    if start_of_text.startswith(("<!doctype", "<html", "<?xml", "{", "[{")):
        raise reading.error(f"this is a web page, XML or JSON, not a table. {_REMEDY}")
    if "\r" not in text:
        return text
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _encoding(content: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    sample = content[:400]
    if sample[1::2].count(0) > len(sample) / 3:
        return "utf-16-le"
    return "utf-16-be" if sample[::2].count(0) > len(sample) / 3 else "utf-8"


def normalize_characters(text: str) -> str:
    """Text with full-width characters, typographic dashes and no-break spaces made ASCII."""
    if not text.isascii():
        for code, replacement in _ASCII_EQUIVALENTS.items():
            text = text.replace(chr(code), chr(replacement))
    return text


def digit_pattern(text: str) -> str:
    """Return the text with every digit as 9.

    A column has few such patterns, and each needs parsing only once.
    """
    return text.encode(errors="replace").translate(_DIGITS_TO_NINES).decode()
