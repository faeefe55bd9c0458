"""Decode delimited text and split it into rows."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from .cells import ID_NAME, NUMBER, fold, is_date, is_familiar, is_index, is_number, words
from .common import Row, quote

MAX_LINE = 1_000_000
_BOMS = {
    codecs.BOM_UTF32_LE: "utf-32",  # first, since it begins like UTF-16
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, *range(1253, 1259), 874, 932, 936, 949, 950)]
_NOT_TEXT = "The input is neither text nor xlsx; save it as CSV or xlsx, or pass --encoding if it is text."


def to_utf8(data: bytes, encoding: str | None, column: str) -> bytes:
    """Recode to UTF-8 with plain line ends; a stream over a str would take four times the memory."""
    encoding = encoding or _find_encoding(data, column)
    try:
        data = data.decode(encoding).encode().removeprefix(codecs.BOM_UTF8)
    except LookupError:
        raise ValueError(f"Unknown encoding {quote(encoding)}; pass one like --encoding cp1252.") from None
    except UnicodeError:
        raise ValueError(f"The input is not {encoding} text; pass its encoding with --encoding.") from None
    data = data.rstrip(b"\x1a")  # the DOS end-of-file mark
    if b"\0" in data or re.search(rb"[\x01-\x08\x0e-\x1b]", data[:4096]):
        raise ValueError(_NOT_TEXT)
    data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if any(data.find(b"\n", at, at + MAX_LINE) < 0 for at in range(0, len(data) - MAX_LINE, MAX_LINE)):
        raise ValueError(f"A line is longer than {MAX_LINE:,} bytes; put one observation on each line.")
    return data


def _find_encoding(data: bytes, column: str) -> str:
    for bom, encoding in _BOMS.items():
        if data.startswith(bom):
            return encoding
    head = data[:4096]
    if b"\0" in head:
        even, odd = head[::2].count(0), head[1::2].count(0)
        if abs(even - odd) < len(head) / 8:
            raise ValueError(_NOT_TEXT)
        return "utf-16-be" if even > odd else "utf-16-le"
    if _decodes(data, "utf-8"):
        return "utf-8"

    # Digits are the same in every code page, so this choice affects only names.
    if not column.isascii():
        for page in _CODE_PAGES:
            if fold(column) in fold(head.decode(page, "replace")) and _decodes(data, page):
                return page
    sample = b"\n".join(islice((line for line in io.BytesIO(data) if not line.isascii()), 200))[:65536]
    if re.search(rb"[\x80-\xff]{3}", sample):  # a few lone accents are too little for the detector
        from charset_normalizer import from_bytes

        for match in from_bytes(sample, cp_isolation=_CODE_PAGES):
            if _decodes(data, match.encoding):
                return match.encoding
    return "cp1252" if _decodes(data, "cp1252") else "latin-1"


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True


def split(data: bytes, column: str, decimal: str | None) -> tuple[Iterator[Row], str]:
    """Return the rows of UTF-8 text and their delimiter, which is "" for a single column."""
    if declared := re.match(rb'"?sep=([\t -~])"?[,;\t ]*(?=\n)', data, re.IGNORECASE):
        delimiter, data = declared[1].decode(), data[declared.end() :]
    else:
        filled = filter(bytes.strip, io.BytesIO(data))
        lines = [line[:2000].decode(errors="ignore").strip(" \n") for line in islice(filled, 500)]
        delimiter = _find_delimiter(lines)
        if delimiter == "," and _commas_are_in_numbers(lines, column, decimal):
            delimiter = ""
    return _rows(data, delimiter), delimiter


def _rows(data: bytes, delimiter: str) -> Iterator[Row]:
    if b'" ' in data:  # strict mode forbids spaces after a closing quote
        data = re.sub(rb'" +(?=[,;|\t\n]|\Z)', b'"', data)
    lines = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8")
    # Strict, or an unclosed quote would swallow the rows below it. NUL occurs nowhere.
    reader = csv.reader(lines, delimiter=delimiter or "\0", skipinitialspace=True, strict=True)
    number = 1
    try:
        for cells in reader:
            yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        raise ValueError(f"Row {number} has a stray quote or an overlong cell; correct it.") from None


def _find_delimiter(lines: list[str]) -> str:
    """Of the delimiters that split most rows, take the one that strands the fewest digits in text."""
    lines = [line for line in lines if re.search(r"\d", line)]
    stranded = {}
    for delimiter in "\t;|,":
        rows = [next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) for line in lines]
        if rows and 2 * sum(len(row) > 1 for row in rows) >= len(rows):
            cells = (cell.strip() for row in rows for cell in row)
            text = "".join(cell for cell in cells if not is_number(cell) and not is_date(cell))
            stranded[delimiter] = sum(map(str.isdigit, text))
    return min(stranded, key=stranded.__getitem__, default="")


def _commas_are_in_numbers(lines: list[str], column: str, decimal: str | None) -> bool:
    """Whether lines such as 12,5 are one number each rather than two columns."""
    lines = [line.strip() for line in lines]
    numbers = list(filter(is_number, lines))
    if not numbers:
        return False
    start = lines.index(numbers[0])
    above, below = lines[:start], lines[start:]
    if 2 * len(numbers) <= len(below) or lines[0] == ",0":  # how pandas heads an unnamed Series
        return False
    header = next(csv.reader(above[-1:]), [])
    fits = decimal is not None and all(map(NUMBER[decimal].fullmatch, numbers))
    if len(header) > 1:  # two names, unless it is one such as "Demand, kg"
        if not header[1].startswith(" ") or ID_NAME.fullmatch(words(header[0])) or is_familiar(header[1]):
            return False
        header = []
    if fits or (header and is_familiar(header[0])):
        return True
    if is_index([line.split(",")[0] for line in below]) or (column.isdecimal() and column != "1"):
        return False
    if header or len({line.count(",") for line in numbers}) > 1:
        return True
    if column or decimal:
        return False
    marks = " or ".join(f"--decimal {mark}" for mark in ",." if NUMBER[mark].fullmatch(numbers[0]))
    raise ValueError(
        f"Lines such as {quote(numbers[0])} are ambiguous; pass {marks} (the decimal mark) "
        "if each is one number, or --column if the comma separates columns."
    )
