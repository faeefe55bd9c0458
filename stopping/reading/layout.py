"""Find the header and the demand column in the first rows of a table."""

import re
from itertools import zip_longest

from .cells import (
    DEMAND_WORD,
    ID_NAME,
    MISSING,
    UNCALCULATED,
    YEAR,
    fold,
    is_date,
    is_familiar,
    is_index,
    is_number,
    words,
)
from .common import listing, quote

MAX_TITLE_ROWS = 30
# Mistyped values, which must not pass for a header: 12O, l2, $5, 12 kg, #REF!, inf, TRUE.
_NEARLY_A_NUMBER = re.compile(
    r"\W{0,3}[OoIl]?\d[\d\W]*(\w{0,5}|\w[\d\W]*)|#[A-Z].*|(?i:[-+]?inf(inity)?|true|false)"
)


def _is_value(text: str) -> bool:
    if is_number(text) or is_date(text) or (text and text.lower() in MISSING):
        return True
    return len(text) < 40 and bool(_NEARLY_A_NUMBER.fullmatch(text)) and not re.match(r"20\d\d \w{3}", text)


def find_header(rows: list[list[str]], column: str) -> int | None:
    """Return the index of the header among non-blank rows, if there is one."""
    header, best, widest, seen_values = None, 0, 0, False
    for index, row in enumerate(rows[:MAX_TITLE_ROWS]):
        cells = list(filter(None, row))
        score = sum(map(is_familiar, cells))
        if not column.isdecimal() or YEAR.fullmatch(column):
            score += 2 * (fold(column) in map(fold, cells))
        values = list(filter(_is_value, cells))
        if row == ["", "0"] and index == 0:  # pandas writes this above an unnamed Series
            return 0
        if values and score and not best and _are_names(values, row, rows[index + 1 :]):
            values = []
        if values:
            if best > 1:
                break
            seen_values = True
        elif not seen_values:
            if score >= best or len(cells) > widest:
                header, best = index, score
        elif index + 1 < len(rows) and len(cells) >= widest and (len(cells) > 1 or index < 3):
            # Notes such as "Store,12" can precede a header, but a mere text row among the data is none.
            outranks = score > best or (len(cells) > widest and not best)
            if outranks:
                header, best, seen_values = index, score, False
        widest = max(widest, len(cells))
    return header


def _are_names(values: list[str], row: list[str], below: list[list[str]]) -> bool:
    """Whether a row is a header such as `week,2023,2024`, unlike the row under it."""
    return not any(map(is_familiar, below[0] if below else row)) and all(
        YEAR.fullmatch(value) or not (is_number(value) or is_date(value)) for value in values
    )


def named_column(column: str, header: list[str], width: int) -> int:
    """Return the index of the column that --column gives by name or position."""
    matches = [index for index, name in enumerate(header) if fold(name) == fold(column)]
    if len(matches) > 1:
        places = listing([index + 1 for index in matches])
        raise ValueError(f"Several columns are named {quote(column)}; pass --column with one of {places}.")
    if matches:
        return matches[0]
    if column.isdecimal() and 1 <= int(column) <= width:
        return int(column) - 1
    names = f"one of {listing([quote(name) for name in header if name], 12)} or " if header else ""
    raise ValueError(f"No column {quote(column)}; pass --column with {names}a position from 1 to {width}.")


def find_column(header: list[str], body: list[list[str]], warnings: list[str]) -> int:
    """Return the index of the one column that can be the demand."""
    columns = [
        [cell for cell in cells if cell.lower() not in MISSING] for cells in zip_longest(*body, fillvalue="")
    ]
    columns += [[] for _ in header[len(columns) :]]
    names = header + [""] * (len(columns) - len(header))
    used = [index for index, cells in enumerate(columns) if cells or names[index]]
    if len(used) == 1:
        return used[0]

    def show(index: int) -> str:
        return f"{index + 1} ({quote(names[index])})" if names[index] else str(index + 1)

    likely, counters, doubtful = [], [], []
    for index in used:
        cells, name = columns[index], words(names[index])
        if ID_NAME.fullmatch(name) or 2 * sum(map(is_date, cells)) > len(cells):
            continue
        numbers = sum(is_number(cell) or cell == UNCALCULATED for cell in cells)
        if DEMAND_WORD.search(name) and (numbers or is_familiar(name)):
            likely.append(index)  # even if faulty, so that its faults are reported
        elif is_index(cells):
            counters.append(index)
        elif numbers and 3 * numbers >= len(cells):
            likely.append(index)
        elif numbers or not cells or 2 * sum(map(_is_value, cells)) > len(cells):
            doubtful.append(index)

    if not likely and not doubtful and len(counters) == 1:
        warnings.append(f"Took column {show(counters[0])} for demand, though it looks like an id or a date.")
        return counters[0]
    if not likely and len(doubtful) == 1:
        likely, doubtful = doubtful, []
    if len(likely) > 1:
        cure = (
            "pass --column with one" if len(body) > 1 else "put one observation in each row, or pass --column"
        )
        raise ValueError(f"Several columns could be the demand: {listing([*map(show, likely)])}; {cure}.")
    if not likely:
        raise ValueError("Found no numbers other than ids and dates; name the demand column with --column.")
    for passed, why in (
        (counters, "looks like an id or a date"),
        (doubtful, "holds few or no plain numbers"),
    ):
        if passed:
            warnings.append(
                f"Passed over column {listing([*map(show, passed)])}, which {why}, "
                f"and read column {show(likely[0])}; pass --column to choose."
            )
    return likely[0]
