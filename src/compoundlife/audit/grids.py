"""A table pasted from a paper or saved from a spreadsheet, as a grid of plain text."""

import itertools
import math
import re

from compoundlife.audit.vocabulary import ESTIMATE, MODEL, UNKNOWN, plain, quantity
from compoundlife.lifetimes.numerals import is_number, tidy
from compoundlife.lifetimes.sheets import Sheet

MOST_ROWS = 2000

Grid = list[list[str]]

_RULES = r"\\(?:c?(?:mid|top|bottom)rule|[hc]line|addlinespace)(?:\(\w*\))?(?:\[.*?\])?(?:\{.*?\})?"
_PHRASES = (
    r"(?i)[-−–]\s*2?\s*(?:log|ln)[ -]?(?:L|lik\w*)\b|(?:log|ln) (?:L|lik\w*)\b|K-?S (?:statistic|"
    r"value)|p value|std\.? err\S*"
)


def read_grid(sheet: Sheet) -> tuple[Grid, list[str]]:
    """The header, then the rows; and notes on what was left out or assumed."""
    options = [] if sheet.separator == "" else [_delimited(sheet)]
    if sheet.separator is not None and sheet.text.count("\n") <= MOST_ROWS:
        options += [_latex(sheet.text)] if "&" in sheet.text and "\\\\" in sheet.text else []
        options += [_spaced(sheet.text, r"\s{2,}"), _spaced(sheet.text, r"\s+")]
    notes, best, best_rank = list(sheet.notes), None, (-math.inf, 0)
    for rows in options:
        rows = [[plain(cell) for cell in row] for row in rows]
        rows = [row for row in rows if not re.fullmatch(r"[-:=+_\s]*", "".join(row))]
        for start, row in enumerate(rows[:30]):
            known = sum(quantity(cell, "") not in (UNKNOWN, MODEL) for cell in row if cell)
            whole = sum(len(later) == len(row) for later in rows[start + 1 :])
            rank = known - 0.6 * (sum(map(bool, row)) - known - 1), whole
            if known and whole and not any(map(is_number, row)) and rank > best_rank:
                best, best_rank = (rows, start), rank
    if best is None:
        raise sheet.error(
            None,
            "found no header. The table needs one row a model, under headings such as Model, "
            "Estimates, -log L, AIC or K-S",
        )
    rows, start = best
    notes += [f"Skipped {start} line(s) of text above the header."] if start else []
    grid = [
        list(column) for column in itertools.zip_longest(*rows[start:], fillvalue="") if any(column)
    ]
    return [list(row) for row in zip(*grid, strict=True)], notes


def _delimited(sheet: Sheet) -> Grid:
    rows = [cells for _, cells in itertools.islice(sheet.rows(), MOST_ROWS + 1)]
    if len(rows) > MOST_ROWS:
        raise sheet.error(
            None, f"has over {MOST_ROWS:,} rows. The table comes first, then the data"
        )
    return [
        _rejoin(row, f"{sheet.separator} ") if sheet.separator in (",", ";") else row
        for row in rows
    ]


def _rejoin(cells: list[str], glue: str) -> list[str]:
    """Undo a split inside brackets."""
    joined: list[str] = []
    for cell in cells:
        if joined and joined[-1].count("(") > joined[-1].count(")"):
            joined[-1] += glue + cell
        else:
            joined.append(cell)
    return joined


def _latex(text: str) -> Grid:
    text = re.sub(r"(?<!\\)%.*", "", text)
    if body := re.search(
        r"\\begin\{(?:tabular|longtable)[*x]?\}(?:\[.\])?(?:\{(?:[^{}]|"
        r"\{[^{}]*\})*\})+(.*?)\\end\{",
        text,
        re.DOTALL,
    ):
        text = body[1]
    text = re.sub(r"\\multirow\{.*?\}\{.*?\}", "", re.sub(_RULES, "", text))
    rows = []
    for line in re.split(r"\\\\(?:\[.*?\])?", text):
        row = []
        for cell in re.split(r"(?<!\\)&", line):
            spanning = re.match(r"\s*\\multicolumn\{(\d{1,2})\}\{.*?\}(.*)", cell, re.DOTALL)
            row += [spanning[2], *[""] * (int(spanning[1]) - 1)] if spanning else [cell]
        rows.append(row)
    return rows


def _spaced(text: str, gap: str) -> Grid:
    """Columns parted by spaces alone. Empty cells leave no trace, so short rows go flush right."""
    rows = []
    for line in text.splitlines():
        line = re.sub(
            _PHRASES + r"|\d\s*[×·x]\s*10",
            lambda m: m[0].replace(" ", "\0"),
            plain(line) if gap == r"\s+" else line,
        )
        cells: list[str] = []
        for cell in _rejoin([c.replace("\0", " ") for c in re.split(gap, line.strip())], " "):
            is_error = cell.startswith("(") and is_number(cell.strip("()")) and len(cells) > 1
            is_label = (
                len(cells) == 1
                and not re.match(r"\(?[-<.\d]", tidy(cell))
                and bool(re.search(r"\d[.,]\d", line))
            )
            if is_error or is_label or (cell == "(SE)" and cells):
                cells[-1] += " " + cell
            else:
                cells.append(cell)
        rows.append(cells)
    header = max(
        rows[:30], key=lambda row: sum(quantity(c, "") not in (UNKNOWN, ESTIMATE) for c in row)
    )
    return [
        [row[0], *[""] * (len(header) - len(row)), *row[1:]]
        if len(row) > 1 and is_number(row[-1])
        else row
        for row in rows
    ]
