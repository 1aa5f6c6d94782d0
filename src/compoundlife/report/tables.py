"""A table, and its CSV, Markdown and LaTeX forms.

All text is plain Unicode, never markup; each form escapes it as it needs.
"""

import contextlib
import csv
import io
import itertools
import json
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from compoundlife.formulas.typesetting import TypesetExpression
from compoundlife.report import latex

Row = Mapping[str, Any]
Block = tuple[str, list[list[str]]]  # a heading, and its lines of cells
MISSING = "—"
_LINES = 54  # of a table in LaTeX, which cannot break a float across pages


@dataclass(frozen=True)
class Column:
    key: str | None = None  # the heading in CSV; None keeps the column out of CSV
    label: str | None = None  # the heading in print; None keeps the column out of print
    form: str | Callable[[Row], str] = ""  # a format for the value, or the text for a row
    group: str = ""  # a heading shared with neighbours
    error: str = ""  # the key of a value printed below this one, in brackets

    def text(self, row: Row) -> str:
        if callable(self.form):
            return self.form(row)
        value = row.get(self.key or "")
        return (
            "" if value is None else value if isinstance(value, str) else number(value, self.form)
        )


@dataclass(frozen=True)
class Table:
    """A value left out of a row does not apply and is blank; nan does not exist and is a dash."""

    caption: str
    columns: Sequence[Column]
    rows: Sequence[Row]
    notes: Sequence[str] = ()
    section: str = ""  # the key whose changes start a block of rows under its own heading

    def files(self) -> dict[str, str]:
        forms = {"csv": self.to_csv(), "md": self.to_markdown(), "tex": self.to_latex()}
        return forms | {"json": json.dumps(self.layout())}

    def layout(self) -> dict[str, Any]:
        """What a page needs to show it."""

        def cell(text: str) -> str | dict[str, str]:
            return {"latex": text.latex} if isinstance(text, TypesetExpression) else text

        return {
            "caption": self.caption,
            "groups": self._groups,
            "header": [column.label for column in self._printed],
            "sides": self._sides,
            "blocks": [
                (heading, [[cell(text) for text in cells] for cells in body])
                for heading, body in self._blocks()
            ],
            "notes": list(self.notes),
        }

    def to_csv(self) -> str:
        keys = [self.section] if self.section else []
        keys += [key for column in self.columns for key in (column.key, column.error) if key]
        return to_csv(keys, self.rows)

    def to_markdown(self) -> str:
        def line(cells: Sequence[str]) -> str:
            return f"| {' | '.join(cells)} |"

        lines = [
            line([_markdown(f"{c.group} {c.label}".strip()) for c in self._printed]),
            line(["---:" if side == "r" else ":---" for side in self._sides]),
        ]
        for heading, body in self._blocks():
            if heading:
                lines.append(line([f"**{_markdown(heading)}**", *[""] * (len(self._printed) - 1)]))
            lines += [line([_markdown(cell) for cell in cells]) for cells in body]
        parts = [_markdown(self.caption), "\n".join(lines), *map(_markdown, self.notes)]
        return "\n\n".join(parts) + "\n"

    def to_latex(self) -> str:
        """Floats that need booktabs. With graphicx, any that is too wide shrinks to the line."""
        pages, floats = self._pages(), []
        for at, blocks in enumerate(pages):
            again = r"\addtocounter{table}{-1}\caption[]{Continued.}"
            notes = self.notes if at == len(pages) - 1 else ()
            floats += [
                r"\begin{table}[!htbp]",
                r"\providecommand{\resizebox}[3]{#3}",
                again if at else rf"\caption{{{latex.text(self.caption)}}}",
                r"\smallskip\footnotesize{\centering",
                r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
                rf"\begin{{tabular}}{{{self._sides}}}",
                *self._latex_lines(blocks),
                r"\bottomrule",
                r"\end{tabular}}\par}",
                *(rf"\smallskip\noindent {latex.text(note)}\par" for note in notes),
                "\\end{table}",
            ]
        return "\n".join(floats) + "\n"

    def _pages(self) -> list[list[Block]]:
        """Whole blocks, as far as they fit."""
        pages: list[list[Block]] = [[]]
        for heading, body in self._blocks():
            for part in (body[at : at + _LINES] for at in range(0, len(body), _LINES)):
                used = sum(len(lines) + 2 for _, lines in pages[-1])
                pages += [[]] * (used > 0 and used + len(part) > _LINES)
                pages[-1].append((heading, part))
        return pages

    def _latex_lines(self, blocks: Sequence[Block]) -> list[str]:
        def line(cells: Sequence[str]) -> str:
            return " & ".join(cells) + r" \\"

        lines, width = [r"\toprule"], len(self._printed)
        if self._groups:
            spans, rules, first = [], "", 1
            for group, size in self._groups:
                spans.append(rf"\multicolumn{{{size}}}{{c}}{{{latex.text(group)}}}")
                rules += rf"\cmidrule(lr){{{first}-{first + size - 1}}}" if group else ""
                first += size
            lines += [line(spans), rules]
        lines.append(line([latex.text(column.label or "") for column in self._printed]))
        for heading, body in blocks:
            lines.append(r"\midrule")
            if heading:
                lines.append(
                    line([rf"\multicolumn{{{width}}}{{l}}{{\emph{{{latex.text(heading)}}}}}"])
                )
            lines += [line([latex.text(cell) for cell in cells]) for cells in body]
        return lines

    @property
    def _printed(self) -> list[Column]:
        return [column for column in self.columns if column.label is not None]

    @property
    def _groups(self) -> list[tuple[str, int]]:
        """Each shared heading and its width; none if no column has one."""
        runs = itertools.groupby(column.group for column in self._printed)
        groups = [(group, len(list(members))) for group, members in runs]
        return groups if any(group for group, _ in groups) else []

    @property
    def _sides(self) -> str:
        words = [
            any(isinstance(row.get(c.key or ""), str) for row in self.rows) for c in self._printed
        ]
        return "".join("l" if is_text else "r" for is_text in words)

    def _blocks(self) -> list[Block]:
        blocks = []
        for heading, rows in itertools.groupby(self.rows, lambda row: row.get(self.section, "")):
            body = []
            for row in rows:
                body.append([column.text(row) for column in self._printed])
                if any(column.error for column in self._printed):
                    body.append([_error(column, row) for column in self._printed])
            blocks.append((heading, body))
        return blocks


def _error(column: Column, row: Row) -> str:
    return f"({number(row[column.error], str(column.form))})" if column.error else ""


def number(value: float, form: str) -> str:
    """Round as `form` says. A lower-case exponent is written as a power of ten."""
    if math.isnan(value):
        return MISSING
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if value == 0 and form[-1:] in ("e", "E"):
        return "0"
    digits, mark, exponent = re.fullmatch(r"([^eE]*)([eE]?)(.*)", format(value, form)).groups()  # type: ignore[union-attr]
    if float(digits.replace(",", "").rstrip("%")) == 0:
        digits = digits.lstrip("-")
    digits = digits.removesuffix(".")
    if mark == "e":
        digits += "×10" + str(int(exponent)).translate(str.maketrans("-0123456789", latex.RAISED))
    return (digits + (f"E{int(exponent)}" if mark == "E" else "")).replace("-", "−")


def to_csv(keys: Sequence[str], rows: Sequence[Row]) -> str:
    """Full precision. A missing number is an empty field."""
    return rows_to_csv(itertools.chain([keys], ([row.get(key) for key in keys] for row in rows)))


def rows_to_csv(rows: Iterable[Iterable[Any]]) -> str:
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(map(_field, row) for row in rows)
    return out.getvalue()


def read_csv(path: Path) -> list[Row]:
    """What `to_csv` wrote."""
    with path.open(encoding="utf-8", newline="") as stream:
        return [{key: _value(text) for key, text in row.items()} for row in csv.DictReader(stream)]


def _value(text: str) -> Any:
    for kind in (int, float):
        with contextlib.suppress(ValueError):
            return kind(text or "nan")
    return text


def _field(value: Any) -> Any:
    if isinstance(value, str):  # a spreadsheet would run these as formulas
        is_number = re.fullmatch(r"[-+]\d*\.?\d+([eE][-+]?\d+)?", value)
        return (
            f"'{value}"
            if value.lstrip().startswith(("=", "+", "-", "@")) and not is_number
            else value
        )
    if value is None or math.isnan(value):
        return ""
    return repr(float(value)) if isinstance(value, float) else value


def _markdown(text: str) -> str:
    if isinstance(text, TypesetExpression):
        return f"$`{text.latex}`$"  # the backticks keep Markdown off the backslashes
    return re.sub(r"([\\`*_\[\]<>|$&~#])", r"\\\1", " ".join(text.split()))
