"""Recognise numbers, dates, missing values and familiar names in cells."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from itertools import islice

from .common import Cell, quote

MISSING = frozenset({"", "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "null", "none", "-", "–", "—"})
UNCALCULATED = "#FORMULA"  # stands for a formula that was saved without its result
OTHER_MARK = {".": ",", ",": "."}
_GROUPING = " \u00a0\u202f\u2009'’"


def _number_pattern(decimal: str) -> re.Pattern[str]:
    group = f"[{_GROUPING}{OTHER_MARK[decimal]}]"
    whole = rf"\d+|[1-9]\d{{0,2}}(?:{group}\d{{3}})+"
    if decimal == ".":
        whole += r"|[1-9]\d?(?:,\d\d)+,\d{3}"  # Indian grouping, 1,23,456
    return re.compile(rf"[-+−]?(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?")


NUMBER = {mark: _number_pattern(mark) for mark in OTHER_MARK}
_TO_PYTHON = {mark: str.maketrans(mark + "−", ".-", _GROUPING + other) for mark, other in OTHER_MARK.items()}
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_DATE = re.compile(r"(\d{1,4}([-/.]) ?(\d\d?|[^\W\d]{3})\2 ?\d{1,4}\.?|\d{4}[-/]\d\d)([T ]+\d\d?:.*)?")
COMPACT_DATE = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])?")
YEAR = re.compile(r"(19|20)\d\d")

_DEMAND_WORDS = (
    "demand|sales|sold|units|quantity|qty|orders|count|values?|observations?|"
    "nachfrage|bedarf|absatz|menge|demande|ventes|quantité|demanda|ventas|cantidad"
)
DEMAND_NAME = re.compile(rf"({_DEMAND_WORDS}|units sold)( \(.*\))?")
DEMAND_WORD = re.compile(rf"\b({_DEMAND_WORDS})\b")
ID_NAME = re.compile(
    r"#|no|nr|index|idx|row|obs|sku|day|weekday|week|month|quarter|year|period|time|timestamp|datetime|"
    r"datum|tag|woche|monat|jahr|fecha|jour|unnamed: 0|id( .*)?|date( .*)?|"
    r".* (id|no|nr|code|key|(?<!to )date)|(order|invoice|item|store|row|day|week) (number|#)"
)


def text_of(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else cell.strip()


def fold(name: Cell) -> str:
    """Remove the differences of letter case and spacing from a name."""
    return " ".join(unicodedata.normalize("NFKC", text_of(name)).casefold().split())


def words(name: str) -> str:
    """Spell StoreID, store_id and Store-Id alike."""
    return fold(re.sub(r"(?<=[a-z])(?=I[Dd]\b|Date\b|No\b)|[_.-]", " ", name))


def is_familiar(name: str) -> bool:
    return bool(DEMAND_NAME.fullmatch(words(name)) or ID_NAME.fullmatch(words(name)))


def is_number(text: str) -> bool:
    return any(pattern.fullmatch(text) for pattern in NUMBER.values())


def is_date(text: str) -> bool:
    return bool(_DATE.fullmatch(text))


def is_index(texts: Sequence[str]) -> bool:
    """Whether a column looks like a running counter or like dates such as 20240131."""
    if texts and all(map(COMPACT_DATE.fullmatch, texts)):
        return True
    if len(texts) < 3 or not all(text.isdecimal() and len(text) < 19 for text in texts):
        return False
    return all(int(text) == count for count, text in enumerate(texts, int(texts[0])))


def parse(cells: Sequence[Cell], rows: Sequence[int], decimal: str) -> list[float]:
    """Convert cells to demands, refusing the first that is none."""
    matches, to_python = NUMBER[decimal].fullmatch, _TO_PYTHON[decimal]
    values = []
    for row, cell in zip(rows, cells, strict=True):
        if isinstance(cell, float):
            value = cell
        elif cell.replace(decimal, "", 1).isdecimal():  # the usual case, without the slower pattern
            value = float(cell.replace(",", "."))
        elif matches(cell):
            value = float(cell.translate(to_python))
        elif is_number(cell):
            raise ValueError(
                f"Row {row}: {quote(cell)} does not fit the decimal mark '{decimal}'; "
                f"correct it, or pass --decimal {OTHER_MARK[decimal]} if the whole column is written so."
            )
        elif cell.lower().lstrip("+-") in ("inf", "infinity", "∞"):
            value = math.inf
        elif cell == UNCALCULATED:
            raise ValueError(
                f"Row {row} holds a formula with no saved result; open the workbook and save it again."
            )
        else:
            raise ValueError(f"Row {row}: {quote(cell)} is not a number; correct the cell or empty it.")
        if not 0 <= value < math.inf:
            fault = "negative" if value < 0 else "infinite"
            raise ValueError(f"Row {row}: {quote(cell)} is {fault}; correct the cell or empty it.")
        values.append(value)
    return values


def find_decimal(cells: Sequence[Cell], rows: Sequence[int], delimiter: str, warnings: list[str]) -> str:
    """Tell the decimal mark from a column's cells, or refuse if they leave it open."""
    marked = [cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell)]
    telling = list(islice((cell for cell in marked if not _EITHER_WAY.fullmatch(cell)), 1000))
    votes = Counter(mark for cell in telling for mark in NUMBER if NUMBER[mark].fullmatch(cell))
    if votes:
        return votes.most_common(1)[0][0]
    doubtful = next(filter(_EITHER_WAY.fullmatch, marked), None)
    if doubtful is None:
        return "."

    mark, other = doubtful[-4], OTHER_MARK[doubtful[-4]]
    where = f"Row {rows[cells.index(doubtful)]}: {quote(doubtful)}"
    as_thousands, as_fraction = doubtful.replace(mark, ""), doubtful.replace(",", ".")
    plain = [float(cell) for cell in cells if isinstance(cell, float) or cell.isdecimal()]
    among_hundreds = 2 * sum(100 <= value < 1000 for value in plain) > len(plain)
    if (among_hundreds and len(marked) > 1) or mark == delimiter:
        warnings.append(f"{where} was read as {as_thousands}; pass --decimal {mark} if it is {as_fraction}.")
        return other
    if mark == "." and delimiter != ";" and not among_hundreds:
        if delimiter != ",":
            warnings.append(f"{where} was read as a decimal; pass --decimal , if it is {as_thousands}.")
        return mark
    raise ValueError(
        f"{where} is ambiguous; pass --decimal {other} if it is {as_thousands}, "
        f"or --decimal {mark} if it has three decimals."
    )
